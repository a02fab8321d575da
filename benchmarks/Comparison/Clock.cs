using System.Diagnostics;
using FmriBayes.Inference;

namespace FmriBayes.Benchmarks;

/// <summary>Seconds of wall time. The best of several runs is kept, since a busy machine only ever adds time.</summary>
internal static class Clock
{
    public static double Best(Action work, int runs = 15) => Least(runs, () =>
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    });

    /// <summary>The median sweep of the best run, read off the progress that a solver reports before each.</summary>
    public static double Sweep(Action<SolveOptions> solve, int threads = 1) => Least(15, () =>
    {
        var marks = new Marks();
        solve(new SolveOptions { Threads = threads, Progress = marks });
        long[] gaps = [.. marks.Times.Zip(marks.Times.Skip(1), (start, end) => end - start).Order()];
        return (double)gaps[gaps.Length / 2] / Stopwatch.Frequency;
    });

    // Short work is repeated for half a second, by when the JIT has optimised it.
    private static double Least(int runs, Func<double> measure)
    {
        var watch = Stopwatch.StartNew();
        double least = double.PositiveInfinity;
        for (int run = 0; run < runs || watch.Elapsed.TotalSeconds < 0.5; run++)
        {
            least = Math.Min(least, measure());
        }

        return least;
    }

    private sealed class Marks : IProgress<double>
    {
        public List<long> Times { get; } = new(512);

        public void Report(double value) => Times.Add(Stopwatch.GetTimestamp());
    }
}
