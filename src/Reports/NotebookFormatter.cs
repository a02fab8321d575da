using System.Diagnostics.CodeAnalysis;

namespace FmriBayes.Reports;

/// <summary>What .NET Interactive calls, by reflection, for a type that has a TypeFormatterSource attribute.</summary>
[SuppressMessage("Performance", "CA1822", Justification = "The notebook looks for these members on an instance.")]
internal sealed class NotebookFormatter
{
    public string MimeType => "text/html";

    public NotebookFormatter[] CreateTypeFormatters() => [this];

    public bool Format(object value, TextWriter writer)
    {
        string? html = Notebook.Html(value);
        writer.Write(html);
        return html is not null;
    }
}
