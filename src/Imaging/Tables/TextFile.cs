using System.Text;
using System.Text.Unicode;

namespace FmriBayes.Imaging;

/// <summary>Text as editors and spreadsheets save it.</summary>
internal static class TextFile
{
    /// <summary>The file's text, with every line ending as a line feed.</summary>
    public static string Read(string path, ICollection<string>? warnings)
    {
        using FileStream file = Files.OpenRead(path);
        if (file.Length > Limits.TextBytes)
        {
            throw Problem.In(path, $"it is over the limit of {Limits.TextBytes >> 20} MiB for a table. Check the path.");
        }

        Limits.RequireMemory(16 * file.Length, path);
        var bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        Encoding? encoding = bytes switch
        {
            [0x50, 0x4b, 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..] =>
                throw Problem.In(path, "this is a workbook or an archive. Save the table as tab-separated text."),
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0xff, 0xfe, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, not 0, 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };

        // DOS editors end a file with Ctrl-Z, and joining files leaves byte-order marks in the middle.
        string text = (encoding ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes)
            .Replace("\uFEFF", "").Replace("\u200B", "").TrimEnd('\u001A', '\0');
        if (text.AsSpan().ContainsAny('\0', '\uFFFE', '\uFFFF'))
        {
            throw Problem.In(path, "this is not a text file. Give a table of tab-separated text.");
        }

        if (encoding is null)
        {
            warnings.Warn(path, "it is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.");
        }

        return text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
    }
}
