namespace FmriBayes.Imaging;

/// <summary>A row's trimmed cells and the line of the file on which it starts.</summary>
internal sealed record Row(int Line, string[] Cells)
{
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>The number of cells, without the empty ones that spreadsheets add at the end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
}

/// <summary>
/// Cuts text into rows, leaving out empty ones and comments. A quote counts only at the start of a cell, so that an
/// inch mark cannot swallow the rows after it. A space as the separator means any run of blanks.
/// </summary>
internal sealed class RowSplitter(string text, char separator, string path)
{
    private int at, line = 1, cellCount;

    private bool AtRowEnd => at >= text.Length || text[at] == '\n';

    public IEnumerable<Row> Rows()
    {
        for (List<string> cells = []; at < text.Length; at++, line++, cells.Clear())
        {
            int first = line;
            if (text[at] == '#' && (at + 1 == text.Length || text[at + 1] is ' ' or '#' or '\n'))
            {
                at = text.IndexOf('\n', at) is >= 0 and int end ? end : text.Length;
                continue;
            }

            for (cells.Add(Cell()); !AtRowEnd; cells.Add(Cell()))
            {
                at++;
            }

            if (cells.Exists(cell => cell.Length > 0))
            {
                yield return new Row(first, [.. cells]);
            }
        }
    }

    private string Cell()
    {
        if (++cellCount > Limits.TableCells)
        {
            throw Problem.In(path, $"it is over the limit of {Limits.TableCells} cells for a table. Check the path.");
        }

        while (!AtRowEnd && char.IsWhiteSpace(text[at]) && (separator == ' ' || text[at] != separator))
        {
            at++;
        }

        string quoted = !AtRowEnd && text[at] == '"' ? Quoted() : "";
        int start = at;
        while (!AtRowEnd && text[at] != separator && !(separator == ' ' && text[at] == '\t'))
        {
            at++;
        }

        return (quoted + text[start..at]).Trim();
    }

    private string Quoted()
    {
        int start = at + 1, end = text.IndexOf('"', start);
        while (end >= 0 && end + 1 < text.Length && text[end + 1] == '"')
        {
            end = text.IndexOf('"', end + 2);
        }

        // A cell may hold line breaks, but then its closing quote must end it.
        int breaks = end < 0 ? 0 : text.AsSpan(start, end - start).Count('\n');
        if (end < 0 || (breaks > 0 && end + 1 < text.Length && text[end + 1] is not ('\n' or '\t' or ',' or ';')))
        {
            throw Problem.In(path, $"line {line} opens a quote that is not closed. Close or remove it.");
        }

        (at, line) = (end + 1, line + breaks);
        return text[start..end].Replace("\"\"", "\"");
    }
}
