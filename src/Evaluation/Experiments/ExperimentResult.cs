using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>What an experiment found, as plain data for Reports to draw.</summary>
/// <param name="Title">The page's heading.</param>
/// <param name="Summary">What was run, and the paper that it follows.</param>
/// <param name="Exhibits">The tables, charts and images, in reading order.</param>
[TypeFormatterSource]
public sealed record ExperimentResult(string Title, string Summary, IReadOnlyList<Exhibit> Exhibits);

/// <summary>A table, a chart or a row of images.</summary>
/// <param name="Name">A short stem for its files, such as "table-1".</param>
/// <param name="Caption">What it shows and how it was measured.</param>
[TypeFormatterSource]
public abstract record Exhibit(string Name, string Caption)
{
    /// <summary>What the paper reports for the same thing, in our words, to stand beside ours.</summary>
    public string? Published { get; init; }
}

/// <summary>A table whose cells are already formatted.</summary>
/// <param name="Name">A short stem for its file.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Columns">The headings.</param>
/// <param name="Rows">The cells, row by row.</param>
public sealed record TableExhibit(
    string Name, string Caption, IReadOnlyList<string> Columns, IReadOnlyList<IReadOnlyList<string>> Rows)
    : Exhibit(Name, Caption);

/// <summary>Curves on one pair of axes.</summary>
/// <param name="Name">A short stem for its files.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="XLabel">The horizontal axis.</param>
/// <param name="YLabel">The vertical axis.</param>
/// <param name="Series">The curves.</param>
public sealed record ChartExhibit(
    string Name, string Caption, string XLabel, string YLabel, IReadOnlyList<Series> Series)
    : Exhibit(Name, Caption)
{
    /// <summary>Whether the horizontal axis is logarithmic.</summary>
    public bool LogX { get; init; }

    /// <summary>Whether the vertical axis is logarithmic.</summary>
    public bool LogY { get; init; }
}

/// <summary>One curve of a chart.</summary>
/// <param name="Label">Its name in the legend.</param>
/// <param name="X">The points' horizontal values.</param>
/// <param name="Y">The points' vertical values.</param>
public sealed record Series(string Label, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>Half the height of each point's error bar.</summary>
    public IReadOnlyList<double>? Errors { get; init; }

    /// <summary>Whether the line is dashed.</summary>
    public bool Dashed { get; init; }

    /// <summary>Whether the points stand alone, with no line between them.</summary>
    public bool PointsOnly { get; init; }

    /// <summary>
    /// Its place in the palette, so that related curves can share a colour; by default its own place.
    /// </summary>
    public int? Color { get; init; }
}

/// <summary>Slices side by side.</summary>
/// <param name="Name">A short stem for its file.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Panels">The slices.</param>
public sealed record ImageExhibit(string Name, string Caption, IReadOnlyList<Panel> Panels) : Exhibit(Name, Caption);

/// <summary>One slice of an image exhibit.</summary>
/// <param name="Label">Its heading.</param>
/// <param name="Volume">The values.</param>
/// <param name="Slice">Which slice along the third axis.</param>
public sealed record Panel(string Label, Volume Volume, int Slice = 0)
{
    /// <summary>For a label image, the names of the values 0, 1, …; null for a continuous one.</summary>
    public IReadOnlyList<string>? Classes { get; init; }
}
