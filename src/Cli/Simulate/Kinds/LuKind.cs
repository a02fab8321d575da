using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class LuKind() : PhantomKind("lu")
{
    private static readonly Option<double> Cnr =
        Flag.Number("--cnr", "RATIO", "lu: the response's height over the noise's deviation.", new LuPhantom().Cnr);

    public override IEnumerable<Option> Options => [Cnr];

    // Raw scans, as a scanner gives them: the paper's 4 mm belong to `detect --smooth`.
    public override Func<int, Phantom> Create(Call call) =>
        new LuPhantom { Cnr = call.Get(Cnr), Smoothing = 0 }.Generate;
}
