using System.CommandLine;

namespace FmriBayes.Cli;

internal sealed class SimulateVerb() : Verb("simulate", "Write a simulated scan with its truth.")
{
    private static readonly Argument<string> KindName = Variant.Argument("PHANTOM", "What to write", PhantomKind.All);

    public override IEnumerable<Argument> Arguments => [KindName];

    public override IEnumerable<Option> Options =>
        [.. PhantomKind.All.SelectMany(kind => kind.Options), Flag.Seed, Flag.Out];

    public override int Run(Call call)
    {
        PhantomKind kind = PhantomKind.All.Single(kind => kind.Name == call.Get(KindName));
        Action<OutputFolder> write = kind.Create(call, call.Get(Flag.Seed));
        call.RefuseUnread($"`simulate {kind.Name}`");
        using var output = new OutputFolder(call);
        write(output);
        output.Commit();
        call.Terminal.Say($"The phantom is in {output.Location}");
        return Tool.Success;
    }
}
