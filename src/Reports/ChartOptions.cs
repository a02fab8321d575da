namespace FmriBayes.Reports;

/// <summary>The axes and size of a chart.</summary>
public sealed record ChartOptions
{
    /// <summary>A heading.</summary>
    public string Title { get; init; } = "";

    /// <summary>What the horizontal axis measures.</summary>
    public string XLabel { get; init; } = "";

    /// <summary>What the vertical axis measures.</summary>
    public string YLabel { get; init; } = "";

    /// <summary>Whether the horizontal axis is logarithmic. It then leaves out values that are not positive.</summary>
    public bool LogX { get; init; }

    /// <summary>Whether the vertical axis is logarithmic. It then leaves out values that are not positive.</summary>
    public bool LogY { get; init; }

    /// <summary>The ends of the horizontal axis; by default it covers the data.</summary>
    public (double Low, double High)? XRange { get; init; }

    /// <summary>The ends of the vertical axis; by default it covers the data.</summary>
    public (double Low, double High)? YRange { get; init; }

    /// <summary>The width in CSS pixels, of which 96 make an inch.</summary>
    public double Width { get; init; } = 420;

    /// <summary>The height in CSS pixels, without the heading and the legend.</summary>
    public double Height { get; init; } = 270;
}
