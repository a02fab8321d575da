using System.Text;

namespace FmriBayes.Reports;

internal static class Markup
{
    /// <summary>Text that stays text in an element or a quoted attribute of HTML or SVG.</summary>
    public static string Escape(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            _ = letter switch
            {
                '&' => safe.Append("&amp;"),
                '<' => safe.Append("&lt;"),
                '>' => safe.Append("&gt;"),
                '"' => safe.Append("&quot;"),
                '\'' => safe.Append("&#39;"),

                // XML has no way to write most control characters.
                < ' ' or '\ufffe' or '\uffff' => safe.Append(' '),
                _ => safe.Append(letter),
            };
        }

        return safe.ToString();
    }
}
