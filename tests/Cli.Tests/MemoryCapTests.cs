using System.Diagnostics;
using System.IO.Compression;

namespace FmriBayes.Cli.Tests;

/// <summary>The tool as a process of its own with a heap of 64 MiB, in a locale with decimal commas.</summary>
public sealed class MemoryCapTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string[] detect;

    public MemoryCapTests() => detect = SmallScan.Detect(folder);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_small_scan_gives_the_same_bytes_as_without_the_cap_and_the_locale()
    {
        Outcome.Of([.. detect, "--smooth", "2.5"]).Succeeds();
        string[] expected = Outcome.Snapshot(folder["out"]);
        Capped([.. detect, "--smooth", "2.5"]).Succeeds();
        Assert.Equal(expected, Outcome.Snapshot(folder["out"]));
    }

    [Theory]
    [InlineData(30_000, 10, false, "limit")]
    [InlineData(500, 1000, false, "cut short")]
    [InlineData(220, 2, true, "MiB of memory")]
    public void An_image_that_claims_too_much_is_refused(short side, short scans, bool holdsIt, string why)
    {
        SmallScan.Write(folder["small.nii"], null);
        byte[] header = File.ReadAllBytes(folder["small.nii"])[..352];
        Buffer.BlockCopy(new[] { side, side, side, scans }, 0, header, 42, 8);
        using (var packed = new GZipStream(File.Create(folder["bold.nii.gz"]), CompressionLevel.Fastest))
        {
            packed.Write(header);
            var slice = new byte[holdsIt ? side * side * sizeof(float) : 0];
            Enumerable.Range(0, side * scans).ToList().ForEach(_ => packed.Write(slice));
        }

        Capped(detect).IsRefused("bold.nii.gz", why);
    }

    [Fact]
    public void A_table_too_large_for_the_cap_is_refused()
    {
        File.AppendAllLines(folder["events.tsv"], Enumerable.Repeat("1\t1\ta", 500_000));
        Capped(detect).IsRefused("events.tsv", "MiB of memory");
    }

    [Fact]
    public void A_contrast_nested_without_end_is_refused() =>
        Capped([.. detect[..^1], new string('(', 20_000)]).IsRefused("nest");

    private static Outcome Capped(string[] args)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using Process process = Process.Start(new ProcessStartInfo(host, [typeof(Tool).Assembly.Location, .. args])
        {
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0x4000000", ["LC_ALL"] = "de_DE.UTF-8" },
        })!;
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, "", error);
    }
}
