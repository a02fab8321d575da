using FmriBayes.Detectors;

namespace FmriBayes.Cli;

internal sealed class AdaptiveMethod() : Method("adaptive")
{
    public override bool UsesAnatomy => true;

    public override IDetector Create(Call call) => new AdaptiveDetector
    {
        Error = call.Error(),
        TwoSided = call.Get(MethodFlags.TwoSided),
        Maps = call.NullMapCount(),
        Solver = call.Solver(new AdaptiveDetector().Solver),
    };
}
