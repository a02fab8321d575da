using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class SalliStudy() : Study("salli")
{
    public override Experiment Create(Call call, bool quick) =>
        new SalliExperiment { Quick = quick, Seed = call.Get(Flag.Seed) };
}
