using System.CommandLine;
using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Inference;

namespace FmriBayes.Cli;

internal sealed class ContextualMethod() : Method("contextual")
{
    private static readonly ContextualDetector Paper = new();

    private static readonly Option<double> NominalAlpha = Flag.Number(
        "--nominal-alpha", "A", "The first threshold's tail. Given alone, it holds no error rate.", Paper.NominalAlpha);

    private static readonly Option<double?> Beta =
        Flag.Number("--beta", "B", "What agreeing with a neighbour is worth. [default: from the nominal alpha]");

    private static readonly Option<bool>
        Weighted = Flag.Switch("--distance-weighted", "Weigh each neighbour by one over its distance."),
        Sequential = Flag.Switch("--sequential", "Update voxels in turn, not all at once.");

    public override IEnumerable<Option> Options => [NominalAlpha, Beta, Weighted, Sequential];

    public override IDetector Create(Call call)
    {
        ErrorRate? error = call.Has(NominalAlpha) && !call.HasErrorRate() ? null : call.Error();
        bool searches = error is { Kind: not ErrorKind.Fdr };
        if (searches && call.Has(NominalAlpha))
        {
            throw new InputException("--fpr and --fwe find the nominal alpha. Give one of them or --nominal-alpha.");
        }

        IMapSolver solver = call.Solver(Paper.Solver);
        return new ContextualDetector
        {
            NominalAlpha = searches ? Paper.NominalAlpha : call.Get(NominalAlpha),
            Error = error,
            Maps = error is not null && call.Has(MethodFlags.NullMaps) ? call.NullMapCount() : null,
            TwoSided = call.Get(MethodFlags.TwoSided),
            Neighborhood = call.Neighborhood(Paper.Neighborhood),
            DistanceWeighted = call.Get(Weighted),
            Beta = call.Get(Beta),
            Solver = solver is Icm && call.Get(Sequential) ? new Icm { Schedule = Schedule.Sequential } : solver,
        };
    }
}
