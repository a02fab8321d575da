using System.Globalization;
using System.Text.Json.Nodes;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Cli;

/// <summary>Every <paramref name="Count"/>-th task of an experiment, which spreads the slow ones evenly.</summary>
/// <param name="Number">Which part, from 1.</param>
/// <param name="Count">The number of parts.</param>
internal sealed record Shard(int Number, int Count)
{
    private const string FolderName = "shards";

    private string FileName => $"{Number}-of-{Count}.json";

    public static Shard Parse(string text) => TryParse(text, "/")
        ?? throw new InputException($"--shard takes I/N with I from 1 to N, such as 2/8, not '{text}'.");

    /// <summary>Every task's numbers, in order, from the shards in a folder.</summary>
    public static IReadOnlyList<double[]> Merge(Experiment experiment, string output, RunRecord record)
    {
        string folder = Path.Combine(output, FolderName);
        Shard[] found = [.. (Directory.Exists(folder) ? Files.In(folder) : [])
            .Select(path => TryParse(Path.GetFileNameWithoutExtension(path), "-of-")).OfType<Shard>()];
        if (found.Select(shard => shard.Count).Distinct().ToArray() is not [int count])
        {
            throw Problem.In(folder, found.Length == 0
                ? "there are no shards. Run each with --shard I/N and the same --out."
                : "it mixes shards of different counts. Remove those of the other run.");
        }

        int[] missing = [.. Enumerable.Range(1, count).Except(found.Select(shard => shard.Number))];
        if (missing.Length > 0)
        {
            throw Problem.In(folder, $"of {count} shards, these have not finished: {Problem.List(missing, 20)}.");
        }

        var results = new double[experiment.TaskCount][];
        foreach (Shard shard in found)
        {
            int[] tasks = shard.Tasks(experiment);
            foreach (var (task, numbers) in tasks.Zip(Read(Path.Combine(folder, shard.FileName), record, tasks.Length)))
            {
                results[task] = numbers;
            }
        }

        return results;
    }

    /// <summary>Runs the shard's tasks and keeps their numbers, unless the same are there already.</summary>
    public void Run(Experiment experiment, Call call, IProgress<double> progress)
    {
        using var output = new OutputFolder(call, Path.Combine(call.Peek(Flag.Out), FolderName), FileName);
        if (output.Earlier is { } earlier && output.Record.DifferenceFrom(earlier) is null)
        {
            call.Terminal.Say($"Shard {Number} of {Count} had finished already.");
            return;
        }

        // The shortest text that reads back as the same double, one line a task.
        output.Record.Results["tasks"] = new JsonArray([.. experiment
            .RunTasks(Tasks(experiment), call.Threads, progress, call.Cancellation)
            .Select(numbers => numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)))
            .Select(words => (JsonNode)string.Join(' ', words))]);
        output.Commit();
        call.Terminal.Say($"Shard {Number} of {Count} has finished.");
    }

    private static Shard? TryParse(string text, string separator) => text.Split(separator) is [var first, var second]
        && int.TryParse(first, out int number) && int.TryParse(second, out int count)
        && number >= 1 && number <= count && count <= 1_000_000 ? new Shard(number, count) : null;

    private static double[][] Read(string path, RunRecord record, int taskCount)
    {
        JsonObject? json = RunRecord.Read(path);
        if (json is not null && record.DifferenceFrom(json) is { } key)
        {
            throw Problem.In(path, $"it differs from this command in its {key}. Give --merge the options that the "
                + "shards had, or run this shard again.");
        }

        return (json?["results"] as JsonObject)?["tasks"] is JsonArray tasks && tasks.Count == taskCount
            ? [.. tasks.Select(line => $"{line}".Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(words => Array.ConvertAll(words, Number))]
            : throw Damaged();

        double Number(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) ? x : throw Damaged();
        InputException Damaged() => Problem.In(path, "the shard is damaged. Remove it, and run it again.");
    }

    private int[] Tasks(Experiment experiment) =>
        [.. Enumerable.Range(0, experiment.TaskCount).Where(task => task % Count == Number - 1)];
}
