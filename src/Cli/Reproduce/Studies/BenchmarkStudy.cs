using System.CommandLine;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Cli;

internal sealed class BenchmarkStudy() : Study("benchmark")
{
    private static readonly Option<bool> RealOnly =
        Flag.Switch("--real-only", "Use only the noise of the scans named by --bold, and none that is simulated.");

    public override IEnumerable<Option> Options =>
        [.. ScanFlags.Naming, .. ScanFlags.Handling, GlmFlags.Contrast, RealOnly, Flag.Seed];

    public override Experiment Create(Call call, bool quick)
    {
        IReadOnlyList<BoldRun> runs =
            call.Has(ScanFlags.Bold) ? BoldRun.LoadAll(ScanFlags.Runs(call), ScanFlags.Reading(call)) : [];
        return new BenchmarkExperiment
        {
            Quick = quick,
            Seed = call.Get(Flag.Seed),
            Runs = runs,
            RealOnly = call.Get(RealOnly),
            Contrast = runs.Count > 1 ? call.Get(GlmFlags.Contrast) : null,
        };
    }
}
