using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class SvensenStudy() : Study("svensen")
{
    public override Experiment Create(Call call, bool quick) =>
        new SvensenExperiment { Quick = quick, Seed = call.Get(Flag.Seed) };
}
