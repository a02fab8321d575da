using System.ComponentModel;
using System.Diagnostics;

namespace FmriBayes.Benchmarks;

/// <summary>A finished process: its wall time and, as last polled, its processor time and peak memory.</summary>
internal sealed record Child(int ExitCode, string Output, string Errors, double Seconds)
{
    public double ProcessorSeconds { get; private init; }

    public double Mebibytes { get; private init; }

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
        (double Seconds, long Bytes) used = default;
        while (!process.WaitForExit(20))
        {
            var (seconds, bytes) = Usage(process);
            used = (Math.Max(used.Seconds, seconds), Math.Max(used.Bytes, bytes));
        }

        return new Child(process.ExitCode, output.Result, errors.Result, watch.Elapsed.TotalSeconds)
        {
            ProcessorSeconds = used.Seconds,
            Mebibytes = used.Bytes / 1048576.0,
        };
    }

    public Child Succeeded() =>
        ExitCode == 0 ? this : throw new InvalidOperationException($"A process ended with {ExitCode}: {Errors}");

    private static (double Seconds, long Bytes) Usage(Process process)
    {
        try
        {
            process.Refresh();
            return (process.TotalProcessorTime.TotalSeconds, Math.Max(process.PeakWorkingSet64, process.WorkingSet64));
        }
        catch (Exception failure) when (failure is InvalidOperationException or Win32Exception)
        {
            // It has just ended.
            return default;
        }
    }
}
