using FmriBayes.Imaging;

namespace FmriBayes.Reports;

/// <summary>What a report should say beyond its results.</summary>
public sealed record ReportOptions
{
    /// <summary>The heading, in place of the standard one.</summary>
    public string? Title { get; init; }

    /// <summary>Inputs and settings to list at the end, by name.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Settings { get; init; } = [];

    /// <summary>Warnings besides those of the runs and the detector.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The image under the slices, in place of the scan's mean.</summary>
    public Volume? Background { get; init; }
}
