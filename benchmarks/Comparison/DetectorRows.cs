using FmriBayes.Detectors;
using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Benchmarks;

/// <summary>Detectors on null maps, timed inside this process.</summary>
internal static class DetectorRows
{
    public static void Contextual(Session session)
    {
        const int maps = 20;
        NullMaps nulls = NullMaps.FromSmoothness(Mask.Full(Grid.Centered(64, 64, 16)), new Smoothness(0, 0, 0));
        var detector = new ContextualDetector { NominalAlpha = 0.21 };
        double[] noise = [.. nulls.Draw(maps).SelectMany(map => map).Select(z => (double)z)];
        var peer = Peer.NumPy.Solve(session, noise, detector.NominalAlpha);
        double[] ours = [.. nulls.Draw(maps).SelectMany(map => detector.Detect(map).Active).Select(label => (double)label)];
        int differing = ours.Zip(peer?.Answer ?? []).Count(pair => pair.First != pair.Second);
        var options = new DetectOptions { Threads = 1 };
        session.Row(
            "Contextual clustering, a 64x64x16 null map",
            Clock.Best(() =>
            {
                for (int map = 0; map < maps; map++)
                {
                    detector.Detect(nulls.Draw(1, first: map, threads: 1)[0], options);
                }
            }) / maps,
            Peer.NumPy.Name,
            peer?.Seconds,
            10,
            peer is null ? "" : session.Check(differing <= 1e-5 * ours.Length, $"{differing} of {ours.Length:N0} differ"));
    }

    public static void Calibration(Session session)
    {
        NullMaps nulls = NullMaps.FromSmoothness(Workloads.Brain().Mask(), new Smoothness(0.3, 0.3, 0.3));
        var input = new DetectorInput(nulls.Draw(1, seed: 1)[0], nulls: nulls);
        var detector = new Calibrated(new MrfDetector());
        var thresholds = new double?[2];
        double[] seconds = [.. thresholds.Select((_, extra) => Clock.Best(
            () => thresholds[extra] = detector.Detect(input, new() { Threads = 1 + extra }).Threshold, runs: 3))];
        session.Row(
            "Calibrating `mrf`, brain, two threads",
            seconds[1],
            "one thread",
            seconds[0],
            1.6,
            session.Check(thresholds[0] == thresholds[1], "same threshold"));
    }
}
