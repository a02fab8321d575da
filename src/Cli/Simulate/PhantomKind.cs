namespace FmriBayes.Cli;

/// <summary>One phantom that `simulate` can write.</summary>
internal abstract class PhantomKind(string name) : Variant(name)
{
    public static IReadOnlyList<PhantomKind> All { get; } =
    [
    ];

    /// <summary>Reads the options that it honours, and gives the work of making and writing the phantom.</summary>
    public abstract Action<OutputFolder> Create(Call call, int seed);
}
