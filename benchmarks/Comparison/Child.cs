using System.ComponentModel;
using System.Diagnostics;

namespace FmriBayes.Benchmarks;

/// <summary>A process that has ended: its wall time, and its peak resident memory as last polled.</summary>
internal sealed record Child(int ExitCode, string Output, string Errors, double Seconds, double Mebibytes)
{
    /// <summary>Null if there is no such program.</summary>
    public static Child? Run(string program, params IEnumerable<string> arguments)
    {
        using var process = new Process();
        process.StartInfo = new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        var watch = Stopwatch.StartNew();
        try
        {
            process.Start();
        }
        catch (Win32Exception)
        {
            return null;
        }

        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(20))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        return new Child(process.ExitCode, output.Result, errors.Result, watch.Elapsed.TotalSeconds, peak / 1048576.0);
    }

    public Child Succeeded() =>
        ExitCode == 0 ? this : throw new InvalidOperationException($"A process ended with {ExitCode}: {Errors}");

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}
