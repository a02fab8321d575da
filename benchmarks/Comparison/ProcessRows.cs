using FmriBayes.Imaging;
using MathNet.Numerics.Statistics;

namespace FmriBayes.Benchmarks;

/// <summary>The command-line tool, from the start of its process to the end, on every core.</summary>
internal static class ProcessRows
{
    private static readonly string[] Methods = ["glm", "contextual", "mrf", "adaptive", "split-merge", "fuzzy"];

    public static void Detect(Session session)
    {
        ScanFiles scan = ScanFiles.Of(session, 1, 300);
        Child? peer = Peer.Nilearn.Run(session, scan.Bold, scan.Events, session["nilearn.nii.gz"]);
        foreach (var (method, aim) in new[] { ("glm", 12), ("adaptive", 4) })
        {
            Child ours = Tool(session, scan, method, runs: 3);
            session.Row(
                $"`detect --method {method}`, {ours.Mebibytes:0} MiB",
                ours.Seconds,
                peer is null ? Peer.Nilearn.Name : $"{Peer.Nilearn.Name}, {peer.Mebibytes:N0} MiB",
                peer?.Seconds,
                aim,
                peer is null ? "" : Agreement(session));
        }
    }

    /// <summary>In processor time, so that a large run gains nothing by being easier to share out.</summary>
    public static void Scaling(Session session)
    {
        ScanFiles small = ScanFiles.Of(session, 0.1, 120);
        ScanFiles wide = ScanFiles.Of(session, 1, 120), longer = ScanFiles.Of(session, 0.1, 1200);
        double? glm = null;
        foreach (string method in (string[])[.. Methods, "segment"])
        {
            Child basis = Tool(session, small, method), voxels = Tool(session, wide, method);
            session.Print(
                ["Method", "22,600 voxels, 120 scans", "10x the voxels", "10x the scans", "Whole brain beside `glm`"],
                $"`{method}`",
                $"{Session.Time(basis.ProcessorSeconds)}, {basis.Mebibytes:0} MiB",
                Growth(basis, voxels),
                Growth(basis, Tool(session, longer, method)),
                $"{voxels.ProcessorSeconds / (glm ??= voxels.ProcessorSeconds):0.0}x");
        }

        static string Growth(Child from, Child to)
        {
            double time = to.ProcessorSeconds / from.ProcessorSeconds, memory = to.Mebibytes / from.Mebibytes;
            return $"{time:0.0}x time, {memory:0.0}x memory{(Math.Max(time, memory) > 12 ? ", missed" : "")}";
        }
    }

    private static Child Tool(Session session, ScanFiles scan, string method, int runs = 1)
    {
        string[] verb = method == "segment" ? ["segment", "--classes", "3"] : ["detect", "--method", method];
        string[] command =
        [
            Path.Combine(AppContext.BaseDirectory, "fmribayes.dll"),
            .. verb, "--bold", scan.Bold, "--events", scan.Events, "--out", session[verb[0]],
        ];
        return Enumerable.Range(0, runs).Select(_ => Child.Run("dotnet", command)!.Succeeded())
            .MinBy(run => run.Seconds)!;
    }

    // The two estimate the AR(1) coefficient differently, so their maps are close and not equal.
    private static string Agreement(Session session)
    {
        float[] ours = Volume.Load(session["detect/z.nii.gz"]).Values.ToArray();
        float[] theirs = Volume.Load(session["nilearn.nii.gz"]).Values.ToArray();
        double r = Correlation.Pearson(ours.Select(z => (double)z), theirs.Select(z => (double)z));
        return session.Check(r > 0.99, $"z maps correlate at {r:0.0000}");
    }
}
