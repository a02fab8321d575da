using System.CommandLine;
using FmriBayes.Detectors;

namespace FmriBayes.Cli;

internal sealed class MrfMethod() : Method("mrf")
{
    private static readonly MrfDetector Usual = new();

    private static readonly Option<double>
        Lambda = Flag.Number("--lambda", "L", "The sharpness of the counted pair potential.", Usual.Lambda),
        InitialP = Flag.Number("--initial-p", "P", "The p at which the map is cut for counting.", Usual.InitialP);

    private static readonly Option<string> Scaling = Flag.Choice(
        "--pair-scaling", "How pair counts become a potential.", "balanced", "rows", "marginals", "joint");

    private static readonly Option<bool>
        ExactRatio = Flag.Switch("--exact-ratio", "Use the contrast's own likelihood ratio, not that of its z."),
        LikelihoodOnly = Flag.Switch("--likelihood-only", "Keep tissue out of the hidden state.");

    public override bool UsesAnatomy => true;

    public override IEnumerable<Option> Options => [Lambda, InitialP, Scaling, ExactRatio, LikelihoodOnly];

    public override IDetector Create(Call call) => call.Calibrate(new MrfDetector
    {
        Lambda = call.Get(Lambda),
        InitialP = call.Get(InitialP),
        Scaling = Enum.Parse<PairScaling>(call.Get(Scaling), ignoreCase: true),
        ExactRatio = call.Get(ExactRatio),
        TwoSided = call.Get(MethodFlags.TwoSided),
        Anatomy = AnatomyFiles.AreGiven(call) && call.Get(LikelihoodOnly) ? AnatomyUse.LikelihoodOnly : Usual.Anatomy,
        Solver = call.Solver(Usual.Solver),
    });
}
