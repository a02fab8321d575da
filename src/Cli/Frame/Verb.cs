using System.CommandLine;

namespace FmriBayes.Cli;

/// <summary>One command of the tool. <see cref="Tool"/> lists them.</summary>
internal abstract class Verb(string name, string description)
{
    public string Name => name;

    public string Description => description;

    public virtual IEnumerable<Argument> Arguments => [];

    public abstract IEnumerable<Option> Options { get; }

    /// <summary>Does the work and gives the exit code. Bad input is thrown as an InputException.</summary>
    public abstract int Run(Call call);
}
