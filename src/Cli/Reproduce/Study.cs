using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

/// <summary>One experiment that `reproduce` can run.</summary>
internal abstract class Study(string name) : Variant(name)
{
    public static IReadOnlyList<Study> All { get; } =
    [
        new BenchmarkStudy(),
        new SalliStudy(),
        new OuStudy(),
        new SvensenStudy(),
        new LuStudy(),
    ];

    /// <summary>Reads the options that it honours, such as <see cref="Flag.Seed"/>.</summary>
    public abstract Experiment Create(Call call, bool quick);
}
