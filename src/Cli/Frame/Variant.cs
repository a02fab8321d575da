using System.CommandLine;

namespace FmriBayes.Cli;

/// <summary>One of the things among which a command chooses by name: a method, an experiment, a phantom.</summary>
internal abstract class Variant(string name)
{
    public string Name => name;

    /// <summary>The options that it adds to its command.</summary>
    public virtual IEnumerable<Option> Options => [];

    /// <summary>A positional argument that names one of some variants.</summary>
    public static Argument<string> Argument(string name, string description, IEnumerable<Variant> variants) =>
        new(name)
        {
            Description = $"{description}: {string.Join(", ", variants.Select(variant => variant.Name))}.",
            CustomParser = result => Flag.OneOf(result, [.. variants.Select(variant => variant.Name)]),
        };
}
