using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class SimulateVerb() : Verb("simulate", "Write a simulated scan with its truth.")
{
    private static readonly Argument<string> KindName = Variant.Argument("PHANTOM", "What to write", PhantomKind.All);

    public override IEnumerable<Argument> Arguments => [KindName];

    public override IEnumerable<Option> Options =>
        [.. PhantomKind.All.SelectMany(kind => kind.Options), Flag.Seed, Flag.Threads, Flag.Out];

    public override int Run(Call call)
    {
        PhantomKind kind = PhantomKind.All.Single(kind => kind.Name == call.Get(KindName));
        Func<int, Phantom> generate = kind.Create(call);
        int seed = call.Get(Flag.Seed);
        call.RefuseUnread($"`simulate {kind.Name}`");
        using var output = new OutputFolder(call);
        Phantom phantom = generate(seed);
        output.Record.Warn(phantom.Anatomy?.Warnings ?? []);
        phantom.Save(output.Draft);
        output.Record.Results["mask_voxels"] = phantom.Truth.Count;
        output.Record.Results["active_voxels"] = phantom.Truth.Count(value => value != 0);
        output.Commit();
        call.Terminal.Say($"The phantom is in {output.Location}");
        return Tool.Success;
    }
}
