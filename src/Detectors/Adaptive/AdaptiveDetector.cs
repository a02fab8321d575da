using FmriBayes.Imaging;
using FmriBayes.Inference;

namespace FmriBayes.Detectors;

/// <summary>
/// The detector with nothing to tune. It learns from the scan how activation clusters, how common it is in each tissue
/// and how strong it is, and calibrates its threshold on the scan's own noise.
/// </summary>
public sealed record AdaptiveDetector : ILearningDetector
{
    /// <inheritdoc/>
    public string Name => "adaptive";

    /// <summary>The error to hold.</summary>
    public ErrorRate Error { get; init; } = ErrorRate.Fdr(0.05);

    /// <summary>Whether deactivation is sought too. Each sign then gets a model of its own.</summary>
    public bool TwoSided { get; init; }

    /// <summary>Solves the Ising model, in learning and in calibration.</summary>
    public IMarginalSolver Solver { get; init; } = new MeanField { MaxSweeps = 100, Tolerance = 0.02 };

    /// <inheritdoc cref="Calibrated.Maps"/>
    public int Maps { get; init; } = new Calibrated(new GlmDetector()).Maps;

    /// <inheritdoc/>
    public Detection Detect(DetectorInput input, DetectOptions? options = null)
    {
        options ??= new();
        var noise = new NoiseProfile(input, options);
        return new Calibrated(this) { Error = Error, Maps = Maps }
            .Decide(Learn(input, noise, options), Blind(input, noise), input, options);
    }

    /// <summary>
    /// The learned model, uncalibrated: it calls a voxel that it finds more probably active than not.
    /// </summary>
    public IDetector Learn(DetectorInput input, DetectOptions? options = null) =>
        Learn(input, new NoiseProfile(input, options ??= new()), options);

    private Learned Learn(DetectorInput input, NoiseProfile noise, DetectOptions options)
    {
        input.CheckSides(TwoSided);
        Evidence scan = noise.Observe(input.Z);
        int[] signs = TwoSided ? [1, -1] : [1];
        return new Learned(Name, noise, Array.ConvertAll(
            signs, sign => AdaptiveModel.Fit(input, noise, scan.Toward(sign), Solver, options.ForSolver())));
    }

    // The first stage as it stands before any learning.
    private IDetector Blind(DetectorInput scan, NoiseProfile noise)
    {
        Func<float[], float[]> ratio = EffectSizes.Start.LogRatio(1);
        var prior = ContextPrior.Start([], scan.Anatomy);
        return Detector.FromScore(Name, input =>
        {
            Evidence evidence = noise.Observe(input.Z);
            return new VoxelMap(
                input.Mask, TwoSided ? Floats.Max(Score(evidence), Score(evidence.Toward(-1))) : Score(evidence));
        });

        float[] Score(Evidence evidence) =>
            Floats.Add(ratio(evidence.Z), (prior with { Contexts = evidence.Contexts }).LogOdds());
    }

    private sealed class Learned(string name, NoiseProfile noise, AdaptiveModel[] sides) : IDetector
    {
        public string Name => name;

        public Detection Detect(DetectorInput input, DetectOptions? options = null)
        {
            Evidence evidence = noise.Observe(input.Z);
            Posterior up = sides[0].Solve(evidence, options?.ForSolver());
            VoxelMap score = input.Mask.Map(up.LogOdds(1));
            VoxelMap? direction = null;
            if (sides.Length == 2)
            {
                VoxelMap down = input.Mask.Map(sides[1].Solve(evidence.Toward(-1), options?.ForSolver()).LogOdds(1));
                direction = new VoxelMap(input.Mask, Floats.Subtract(score.Values.Span, down.Values.Span));
                score = new VoxelMap(input.Mask, Floats.Max(score.Values.Span, down.Values.Span));
            }

            return Detection.Above(name, score, 0, direction) with
            {
                Probability = new VoxelMap(input.Mask, Floats.Logistic(score.Values.Span)),
                Convergence = up.Convergence,
                Parameters = new OrderedDictionary<string, double>(noise.Parameters
                    .Concat(sides[0].Parameters)
                    .Concat(sides.Skip(1).SelectMany(side => side.Parameters)
                        .Select(pair => KeyValuePair.Create($"negative {pair.Key}", pair.Value)))),
            };
        }
    }
}
