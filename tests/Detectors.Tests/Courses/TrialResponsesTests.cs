using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors.Tests;

public sealed class TrialResponsesTests
{
    private static readonly Mask Pair = Mask.Full(Grid.Centered(2, 1, 1));
    private static readonly double[] Kernel = [0, 2, 7, 5, 1, -1, -2, 0];
    private static readonly TrialOptions Plain = new() { Drift = Drift.None, Window = 16 };

    [Fact]
    public void Spaced_trials_are_averaged_over_runs_and_timed_from_their_onset()
    {
        TaskEvent[] events = [.. Enumerable.Range(0, 6).Select(trial => new TaskEvent("a", 16 * trial, 0))];

        var trials =
            TrialResponses.Of([Run(events, 44), Run(events[..3], 24, level: -50)], Plain with { Window = null });

        Assert.Equal((TrialMethod.Average, 8), (trials.Method, trials.TrialCount));
        Assert.Equal([1, 3, 5, 7, 9, 11, 13, 15], trials.Times);
        AssertResponse(1, trials, 0);
        Assert.Contains("1 trial(s) were left out", Assert.Single(trials.Warnings));
    }

    [Theory]
    [InlineData("a", 1, 0)]
    [InlineData("b", 0, 3)]
    public void Overlapping_trials_are_deconvolved_by_condition_despite_drift(string name, double first, double second)
    {
        var random = new Random(1);
        TaskEvent[] events = [.. Enumerable.Range(-2, 100).Where(_ => random.Next(2) == 0)
            .Select(scan => new TaskEvent(random.Next(2) == 0 ? "a" : "b", 2 * scan, 0))];
        TrialOptions options = Plain with { Drift = Drift.Polynomial() };

        TrialResponses trials = TrialResponses.ByCondition([Run(events, 100, slope: 0.3)], options)[name];

        Assert.Equal(TrialMethod.Deconvolve, trials.Method);
        AssertResponse(first, trials, 0);
        AssertResponse(second, trials, 1);
        double share = (double)events.Count(item => item.Condition == name) / events.Length;
        AssertResponse(
            (first + second) * share, TrialResponses.Of([Run(events, 100, slope: 0.3)], options), name[0] - 'a');
    }

    [Fact]
    public void Single_trials_keep_their_own_responses()
    {
        BoldRun run = Run([new("a", 0, 0), new("b", 20, 0), new("a", 40, 0)], 30);

        var singles = TrialResponses.ByTrial([run], Plain).ToList();

        Assert.Equal(run.Events, singles.Select(single => single.Trial));
        Assert.All(singles, (single, trial) => AssertResponse(trial == 1 ? 0 : 1, single.Responses, 0));
    }

    [Theory]
    [InlineData(200, 0)]
    [InlineData(48, 0)]
    [InlineData(24, 1)]
    [InlineData(8, 1)]
    [InlineData(6, 0)]
    public void The_band_pass_keeps_the_first_three_harmonics_of_the_trials_in_phase(double period, double gain)
    {
        double[] wave = [.. Enumerable.Range(0, 900).Select(scan => Math.Sin(4 * Math.PI * scan / period + 1))];

        double[] filtered = BandPass.AroundTrials(24).Apply([.. wave.Select(value => value + 500)], 2);

        Assert.All(Enumerable.Range(100, 700), scan => Assert.Equal(gain * wave[scan], filtered[scan], 0.03));
    }

    [Fact]
    public void Designs_that_give_no_response_are_refused_with_their_cause()
    {
        TaskEvent[] even = [.. Enumerable.Range(-4, 40).Select(trial => new TaskEvent("a", 6 * trial, 0))];
        Refused("Too few trials", [new("a", 4, 0)], Plain);
        Refused("Too few trials", [new("a", 4000, 0), new("a", 5000, 0)], Plain);
        Refused("no event", [], Plain);
        Refused("no condition 'c'", even, Plain with { Conditions = ["c"] });
        Refused("needs 4", even, Plain with { Window = 5 });
        Refused("needs 4", even, Plain with { Window = double.NaN });
        Refused("evenly spaced", even, Plain);
        Refused("no amplitude", [new("a", 0, 0, 0), new("a", 40, 0, 0)], Plain);

        static void Refused(string cause, TaskEvent[] events, TrialOptions options) => Assert.Contains(
            cause, Assert.Throws<InputException>(() => TrialResponses.Of([Run(events, 60)], options)).Message);
    }

    private static void AssertResponse(double gain, TrialResponses trials, int voxel) => Assert.All(
        Kernel,
        (value, delay) => Assert.Equal(gain * (value - Kernel.Average()), trials.Series.Scan(delay)[voxel], 2e-3));

    // Voxel 0 answers "a" with the kernel, and voxel 1 answers "b" with three times it.
    private static BoldRun Run(TaskEvent[] events, int scans, double level = 1000, double slope = 0) => new(
        new VoxelSeries(Pair, Enumerable.Range(0, scans).Select(scan => VoxelMap.Create(Pair, voxel =>
            level + slope * scan + (1 + 2 * voxel) * events.Where(item => item.Condition[0] == 'a' + voxel)
                .Sum(item => Kernel.ElementAtOrDefault(scan - (int)item.Onset / 2))).ToArray())),
        2,
        events);
}
