using System.CommandLine;
using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Cli;

/// <summary>The options that several methods share.</summary>
internal static class MethodFlags
{
    public static readonly Option<bool> TwoSided = Flag.Switch("--two-sided", "Seek deactivation too.");

    public static readonly Option<string> Neighbors = Flag.Choice(
        "--neighbors",
        "The neighbours of a voxel; 4 and 8 stay within its slice. Contextual clustering has 26.",
        "6", "18", "26", "4", "8");

    private static readonly Option<double?>
        Fdr = Flag.Number("--fdr", "Q", "Hold the false discovery rate. [default: 0.05]"),
        Fwe = Flag.Number("--fwe", "A", "Hold the family-wise error."),
        Fpr = Flag.Number("--fpr", "P", "Hold each voxel's false positive rate.");

    public static readonly Option<int> NullMaps = Flag.Integer(
        "--null-maps", "The empty maps on which a threshold is calibrated.", new Calibrated(new GlmDetector()).Maps);

    public static Option[] All => [TwoSided, Neighbors, Fdr, Fwe, Fpr, NullMaps, SolverNames.Option];

    /// <summary>Whether the user named an error rate.</summary>
    public static bool HasErrorRate(this Call call) => call.Has(Fdr) || call.Has(Fwe) || call.Has(Fpr);

    /// <summary>The rate that --fdr, --fwe or --fpr names, or else a false discovery rate of 0.05.</summary>
    public static ErrorRate Error(this Call call) => (call.Has(Fdr), call.Has(Fwe), call.Has(Fpr)) switch
    {
        (_, false, false) => ErrorRate.Fdr(call.Get(Fdr, 0.05)),
        (false, true, false) => ErrorRate.Fwe(call.Get(Fwe)!.Value),
        (false, false, true) => ErrorRate.Fpr(call.Get(Fpr)!.Value),
        _ => throw new InputException("Give only one of --fdr, --fwe and --fpr."),
    };

    /// <summary>The value of --neighbors.</summary>
    public static Neighborhood Neighborhood(this Call call) => Enum.Parse<Neighborhood>(call.Get(Neighbors));

    /// <summary>The value of --neighbors, for a method with a default of its own.</summary>
    public static Neighborhood Neighborhood(this Call call, Neighborhood fallback)
    {
        call.Settings["neighbors"] = $"{fallback:D}";
        return call.Has(Neighbors) ? call.Neighborhood() : fallback;
    }

    /// <summary>The value of --null-maps.</summary>
    public static int NullMapCount(this Call call) => call.Get(NullMaps);

    /// <summary>A detector with the threshold that holds the error rate asked for.</summary>
    public static Calibrated Calibrate(this Call call, IDetector detector) =>
        new(detector) { Error = call.Error(), Maps = call.NullMapCount() };
}
