using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class LuStudy() : Study("lu")
{
    public override Experiment Create(Call call, bool quick) =>
        new LuExperiment { Quick = quick, Seed = call.Get(Flag.Seed) };
}
