using System.CommandLine;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;
using FmriBayes.Reports;

namespace FmriBayes.Cli;

internal sealed class ReproduceVerb() : Verb("reproduce", "Run a published experiment or the benchmark.")
{
    private static readonly Argument<string> StudyName = Variant.Argument("EXPERIMENT", "What to run", Study.All);

    private static readonly Option<bool>
        Quick = Flag.Switch("--quick", "Use small samples, for a first look."),
        Merge = Flag.Switch("--merge", "Make the results from the finished shards in --out.");

    private static readonly Option<string?> ShardName =
        Flag.Text("--shard", "I/N", "Run only the I-th of N parts, counted from 1, and keep its numbers for --merge.");

    public override IEnumerable<Argument> Arguments => [StudyName];

    public override IEnumerable<Option> Options =>
        [Quick, ShardName, Merge, .. Study.All.SelectMany(study => study.Options), Flag.Seed, Flag.Threads, Flag.Out];

    public override int Run(Call call)
    {
        Study study = Study.All.Single(study => study.Name == call.Get(StudyName));
        Shard? shard = call.Peek(ShardName) is { } text ? Shard.Parse(text) : null;
        bool merge = call.Peek(Merge);
        if (merge && shard is not null)
        {
            throw new InputException("Give --shard or --merge, not both. Merge when every shard has finished.");
        }

        Experiment experiment = study.Create(call, call.Get(Quick));
        call.RefuseUnread($"`reproduce {study.Name}`");
        IProgress<double> progress = call.Terminal.Progress(study.Name);
        if (shard is not null)
        {
            shard.Run(experiment, call, progress);
            return Tool.Success;
        }

        using var output = new OutputFolder(call);
        ExperimentResult result = merge
            ? experiment.Summarize(Shard.Merge(experiment, output.Location, output.Record))
            : experiment.Run(call.Threads, progress, call.Cancellation);
        result.Save(output.Draft);
        output.Record.Results["tasks"] = experiment.TaskCount;
        output.Commit();
        call.Terminal.Say($"See {Path.Combine(output.Location, "report.html")}");
        return Tool.Success;
    }
}
