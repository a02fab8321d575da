using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

/// <summary>One phantom that `simulate` can write.</summary>
internal abstract class PhantomKind(string name) : Variant(name)
{
    protected static readonly Option<double?> Snr =
        Flag.Number("--snr", "DB", "ou: the signal-to-noise ratio in decibels. [default: -5.9]");

    public static IReadOnlyList<PhantomKind> All { get; } =
    [
        new CortexKind(),
        new SalliKind(),
        new OuKind(),
    ];

    /// <summary>Reads the options that it honours, and gives the phantom of each seed.</summary>
    public abstract Func<int, Phantom> Create(Call call);
}
