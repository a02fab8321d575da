namespace FmriBayes.Imaging;

/// <summary>A run's headers and tables, read and held against one another; its voxels are still on disk.</summary>
internal sealed class OpenedRun
{
    public OpenedRun(RunFiles files, RunOptions options)
    {
        Source = new ScanSource(files.Bold, Warnings);
        RepetitionTime = RepetitionTimes.Resolve(files, Source, options.RepetitionTime, Warnings);
        if (files.Events.Count > 0)
        {
            Events = EventsFile.ReadAll(files.Events, options.EventColumns, Warnings);
            CheckTiming(Problem.List(files.Events));
        }

        if (files.Confounds is { } path)
        {
            Confounds = ConfoundsFile.Read(path, options.ConfoundColumns, Warnings);
            if (Confounds.Count > 0 && Confounds[0].Values.Count != Source.ScanCount)
            {
                throw Problem.In(path, $"it has {Confounds[0].Values.Count} rows, but {files.Bold} has "
                    + $"{Source.ScanCount} scans. Give one row for each scan.");
            }
        }
        else if (options.ConfoundColumns.Count > 0)
        {
            throw Problem.In(files.Bold, "confound columns are named, but this run has no confounds file. Give one.");
        }
    }

    public ScanSource Source { get; }

    public double RepetitionTime { get; }

    public IReadOnlyList<TaskEvent> Events { get; } = [];

    public IReadOnlyList<Confound> Confounds { get; } = [];

    public List<string> Warnings { get; } = [];

    private void CheckTiming(string path)
    {
        double end = Source.ScanCount * RepetitionTime, last = Events.Max(item => item.Onset);
        string run = $"the run's end at {Problem.Number(end)} s "
            + $"({Source.ScanCount} scans of {Problem.Number(RepetitionTime)} s)";
        int late = Events.Count(item => item.Onset >= end);
        if (last > 20 * end && 2 * late >= Events.Count)
        {
            throw Problem.In(path, $"the onsets reach {Problem.Number(last)}, far past {run}, and look like "
                + "milliseconds. Give times in seconds.");
        }

        if (late == Events.Count)
        {
            throw Problem.In(path, $"every event starts after {run}. Count seconds from the first scan; check the TR.");
        }

        if (Events.Count > 1 && Events.Count(item => item.Duration > end) * 2 > Events.Count)
        {
            throw Problem.In(path, $"most durations outlast {run}, and look like milliseconds. Give times in seconds.");
        }

        if (late > 0)
        {
            Warnings.Warn(path, $"{late} of {Events.Count} events start after {run}, and have no effect.");
        }

        double finish = Events.Max(item => item.Onset + item.Duration);
        if (Events.Any(item => item.Onset < end && item.Onset + item.Duration > end + RepetitionTime))
        {
            Warnings.Warn(path, $"an event lasts past {run}, and is cut there.");
        }
        else if (Events.Count > 2 && finish <= end / 2)
        {
            Warnings.Warn(path, $"the events are over at {Problem.Number(finish)} s, long before {run}. Check the TR, "
                + "and that times are in seconds and not in scans.");
        }
    }
}
