using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

/// <summary>One phantom that `simulate` can write.</summary>
internal abstract class PhantomKind(string name) : Variant(name)
{
    protected static readonly Option<double?> Snr = Flag.Number(
        "--snr", "SNR", "The signal-to-noise ratio. [default: ou -5.9, in decibels; svensen 8, as a ratio]");

    public static IReadOnlyList<PhantomKind> All { get; } =
    [
        new CortexKind(),
        new SalliKind(),
        new OuKind(),
        new SvensenKind(),
        new LuKind(),
    ];

    /// <summary>Reads the options that it honours, and gives the phantom of each seed.</summary>
    public abstract Func<int, Phantom> Create(Call call);
}
