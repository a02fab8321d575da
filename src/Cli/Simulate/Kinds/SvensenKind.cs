using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class SvensenKind() : PhantomKind("svensen")
{
    private static readonly Option<bool> Shuffle = Flag.Switch("--shuffle", "svensen: put the pixels in random order.");

    public override IEnumerable<Option> Options => [Snr, Shuffle];

    public override Func<int, Phantom> Create(Call call) =>
        new SvensenPhantom { Snr = call.Get(Snr, new SvensenPhantom().Snr), Shuffled = call.Get(Shuffle) }.Generate;
}
