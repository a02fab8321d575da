using System.Globalization;
using System.Text;
using FmriBayes.Evaluation;

namespace FmriBayes.Reports;

internal static class ExperimentPage
{
    /// <summary>The page; given a folder, each exhibit's files are written there and linked.</summary>
    public static Page Build(ExperimentResult result, string? folder)
    {
        Page page = new Page(result.Title).Text(result.Summary);
        var stems = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (Exhibit exhibit in result.Exhibits)
        {
            string heading = exhibit.Name.Replace('-', ' ');
            page.Heading(heading.Length > 0 ? char.ToUpperInvariant(heading[0]) + heading[1..] : "").Text(exhibit.Caption);
            _ = exhibit switch
            {
                TableExhibit table => page.Table(table.Columns, table.Rows),
                ChartExhibit chart => page.Figure(Plot.Exhibit(chart)),
                ImageExhibit images => page.Figures(images.Panels.Select(Plot.Panel)),
                _ => page,
            };
            if (exhibit.Published is { } published)
            {
                page.Note("Published: " + published, "published");
            }

            if (folder is not null)
            {
                page.Links(WriteFiles(exhibit, folder, UniqueStem(exhibit.Name, stems)));
            }
        }

        return page;
    }

    private static List<(string Text, string Path)> WriteFiles(Exhibit exhibit, string folder, string stem)
    {
        (string Extension, string Text)[] files = exhibit switch
        {
            TableExhibit table => [(".tsv", Tsv(table.Columns, table.Rows))],
            ChartExhibit chart => [(".tsv", Tsv(chart)), (".svg", Plot.Exhibit(chart).ToSvg())],
            ImageExhibit images => [(".svg", Plot.Exhibit(images).ToSvg())],
            _ => [],
        };
        foreach (var (extension, text) in files)
        {
            WholeFile.Write(Path.Combine(folder, stem + extension), Encoding.UTF8.GetBytes(text));
        }

        return [.. files.Select(file => (stem + file.Extension, stem + file.Extension))];
    }

    private static string UniqueStem(string name, HashSet<string> taken)
    {
        string safe = string.Concat(name.Select(letter => char.IsLetterOrDigit(letter) || letter == '_' ? letter : '-'));
        safe = safe.Trim('-') is { Length: > 0 } trimmed ? trimmed : "exhibit";
        string stem = safe;
        for (int copy = 2; !taken.Add(stem); copy++)
        {
            stem = $"{safe}-{Numbers.Count(copy)}";
        }

        return stem;
    }

    private static string Tsv(ChartExhibit chart) => Tsv(
        ["series", chart.XLabel, chart.YLabel, "error"],
        chart.Series.SelectMany(series => series.X.Select((x, point) =>
            new[] { series.Label, Exact(x), Exact(series.Y[point]), Exact(series.Errors?[point] ?? double.NaN) })));

    private static string Exact(double value) =>
        double.IsNaN(value) ? "n/a" : value.ToString("G9", CultureInfo.InvariantCulture);

    private static string Tsv(IReadOnlyList<string> columns, IEnumerable<IReadOnlyList<string>> rows) =>
        string.Concat(rows.Prepend(columns).Select(row => string.Join('\t', row.Select(Cell)) + "\n"));

    // A spreadsheet would run a cell that starts like a formula.
    private static string Cell(string text)
    {
        string line = text.ReplaceLineEndings(" ").Replace('\t', ' ').Replace('"', '\'');
        bool formula = line.TrimStart() is ['=' or '+' or '-' or '@', ..]
            && !double.TryParse(line, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        return formula ? "'" + line : line;
    }
}
