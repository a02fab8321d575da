using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class OuKind() : PhantomKind("ou")
{
    private static readonly OuPhantom Paper = new();

    private static readonly Option<double>
        Share = Flag.Number("--active-share", "P", "ou: the share of gray matter that is active.", Paper.ActiveShare),
        Diameter = Flag.Number("--diameter", "MM", "ou: the mean diameter of a patch.", Paper.Diameter);

    private static readonly Option<int> Epochs =
        Flag.Integer("--epochs", "ou: the number of 15 s epochs.", Paper.Epochs);

    private static readonly Option<bool> TwoSided = Flag.Switch("--two-sided", "ou: deactivate every second patch.");

    public override IEnumerable<Option> Options => [Snr, Share, Diameter, Epochs, TwoSided, .. AnatomyFiles.Options];

    public override Func<int, Phantom> Create(Call call) => new OuPhantom
    {
        Snr = call.Get(Snr, Paper.Snr),
        ActiveShare = call.Get(Share),
        Diameter = call.Get(Diameter),
        Epochs = call.Get(Epochs),
        TwoSided = call.Get(TwoSided),
        Anatomy = AnatomyFiles.Read(call)?.LoadAlone(Paper.Grid.VoxelSize.X, call.Threads),
    }.Generate;
}
