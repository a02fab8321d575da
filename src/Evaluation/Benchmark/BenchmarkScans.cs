using System.Numerics.Tensors;
using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>The benchmark's time series: noise under an invented block design, and a response added to it.</summary>
internal static class BenchmarkScans
{
    private const int Scans = 120;
    private const double RepetitionTime = 2;

    /// <summary>
    /// AR(1) noise whose coefficient runs from 0.2 in white matter to 0.4 in gray, with a slow drift.
    /// </summary>
    public static BoldRun Simulated(Anatomy anatomy, double neighborCorrelation, RandomStream random)
    {
        Mask mask = anatomy.Gray.Mask;
        IReadOnlyList<VoxelMap> shocks = NullMaps.FromSmoothness(mask, Smoothness.Isotropic(neighborCorrelation))
            .Draw(Scans + 2, random.NextInt(int.MaxValue), threads: 1);
        ReadOnlySpan<float> gray = anatomy.Gray.Values.Span;
        ReadOnlySpan<float> slopes = shocks[^1].Values.Span, waves = shocks[^2].Values.Span;
        float[] noise = new float[mask.Count];
        var scans = new float[Scans][];
        for (int scan = 0; scan < Scans; scan++)
        {
            ReadOnlySpan<float> shock = shocks[scan].Values.Span;
            float[] values = scans[scan] = new float[mask.Count];
            float time = (float)scan / Scans, wave = float.SinPi(time);
            for (int voxel = 0; voxel < values.Length; voxel++)
            {
                float rho = scan == 0 ? 0 : 0.2f + 0.2f * gray[voxel];
                noise[voxel] = rho * noise[voxel] + MathF.Sqrt(1 - rho * rho) * shock[voxel];
                values[voxel] = 1000 + 10 * (noise[voxel] + slopes[voxel] * time + waves[voxel] * wave / 2);
            }
        }

        return WithInventedDesign(new BoldRun(new VoxelSeries(mask, scans), RepetitionTime, []), random);
    }

    /// <summary>
    /// A real run with its task turned into confounds and regressed out. The canonical response alone would leave true
    /// activation behind, so copies of it 2 s earlier and later go too, for all conditions together.
    /// </summary>
    public static BoldRun Residuals(BoldRun run)
    {
        double[] delays = [-2, 2];
        TaskEvent[] shifted = [.. delays.SelectMany(delay => run.Events.Select(item =>
            item with { Condition = FormattableString.Invariant($"all {delay}"), Onset = item.Onset + delay }))];
        var task = Design.For([run with { Events = [.. run.Events, .. shifted] }]);
        run = run with
        {
            Events = [],
            Confounds =
            [
                .. task.Conditions.Select((_, k) => new Confound($"task {k}", [.. task.Matrix.Column(k)])),
                .. run.Confounds,
            ],
        };
        return run with { Series = run.Fit(new GlmOptions { Noise = NoiseModel.Ols }).Residuals()[0] };
    }

    /// <summary>Blocks and rests of 10 to 30 s, or of two to five scans if that is longer.</summary>
    public static BoldRun WithInventedDesign(BoldRun run, RandomStream random)
    {
        double shortest = Math.Max(10, 2 * run.RepetitionTime), longest = Math.Max(30, 5 * run.RepetitionTime);
        List<TaskEvent> events = [];
        for (double time = Length(); time < run.Series.ScanCount * run.RepetitionTime - shortest; time += Length())
        {
            events.Add(new TaskEvent("task", time, Length()));
            time += events[^1].Duration;
        }

        return run with { Events = events };

        double Length() => shortest + (longest - shortest) * random.NextDouble();
    }

    /// <summary>
    /// Adds the task's response, at each voxel as many standard errors as <paramref name="strength"/> says.
    /// </summary>
    public static BoldRun WithResponse(Contrast noise, VoxelMap strength)
    {
        BoldRun run = noise.Fit.Runs[0];
        VoxelMap amplitude = VoxelMap.Create(
            run.Mask, voxel => noise.T![voxel] == 0 ? 0 : strength[voxel] * noise.Effect![voxel] / noise.T[voxel]);
        return run with
        {
            Series = new VoxelSeries(run.Mask, noise.Fit.Design.Matrix.Column(0).Select((response, scan) =>
            {
                var values = new float[run.Mask.Count];
                TensorPrimitives.MultiplyAdd(
                    amplitude.Values.Span, (float)response, run.Series.ScanValues(scan), values);
                return values;
            })),
        };
    }
}
