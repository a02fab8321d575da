using FmriBayes.Detectors;

namespace FmriBayes.Evaluation;

/// <summary>Scans with no activation: how often a detector shows some.</summary>
internal sealed class EmptyTrials(BenchmarkScenes scenes, int repeats) : IBenchmarkPart
{
    public int TaskCount => scenes.Noises.Count * repeats;

    public double[] Run(int task, DetectOptions options)
    {
        DetectorInput input = scenes.Make(scenes.Noises[task / repeats], meanZ: 0, task % repeats).Input;
        ErrorRate familyWise = ErrorRate.Fwe(0.05);
        Detection lenient = new AdaptiveDetector().Detect(input, options);

        // Both error rates begin with the same test for any activation, so the second run is needed only if it passed.
        int strict = lenient.Parameters["p of no activation"] <= 0.05
            ? new AdaptiveDetector { Error = familyWise }.Detect(input, options).ActiveCount
            : 0;
        int[] called =
        [
            lenient.ActiveCount,
            strict,
            new GlmDetector().Detect(input).ActiveCount,
            new GlmDetector { Error = familyWise }.Detect(input).ActiveCount,
        ];
        return Array.ConvertAll(called, count => count > 0 ? 1.0 : 0);
    }

    public IEnumerable<Exhibit> Summarize(double[][] results) =>
    [
        new TableExhibit(
            "empty",
            $"Of {repeats} scans with no activation, how many show any, at an error rate of 0.05.",
            ["noise", "adaptive, FDR", "adaptive, FWE", "GLM, Benjamini-Hochberg", "GLM, Bonferroni"],
            [.. results.Chunk(repeats).Zip(scenes.Noises, (trials, noise) => (string[])
                [noise, .. trials[0].Select((_, column) => $"{trials.Count(trial => trial[column] > 0)}")])]),
    ];
}
