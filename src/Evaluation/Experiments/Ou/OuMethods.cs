using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Evaluation;

/// <summary>The detectors that the experiments of Ou et al. (2010) compare.</summary>
internal static class OuMethods
{
    public static readonly MrfDetector Plain = new() { Anatomy = AnatomyUse.None };
    public static readonly MrfDetector Joint = new() { Name = "anatomical mrf" };
    public static readonly MrfDetector Likelihood =
        new() { Name = "mrf, anatomy in the likelihood", Anatomy = AnatomyUse.LikelihoodOnly };

    public static readonly IDetector[] Baselines =
    [
        new GlmDetector(), new GrayMaskedDetector(),
        new SmoothingDetector(), new SmoothingDetector { TissueWeighted = true },
    ];

    private static readonly double[] Biases = [-9, -6, -4, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3];

    /// <summary>The paper's six: each method without anatomy, and then with it.</summary>
    public static IDetector[] All() => [.. Baselines, Plain, Joint];

    /// <summary>The ways to read what the paper leaves open, and the two likeliest rivals with anatomy too.</summary>
    public static IEnumerable<MrfDetector> Readings() =>
        from reading in new (bool Exact, double P)[] { (false, 0.05), (false, 0.001), (true, 0.001) }
        from scaling in Enum.GetValues<PairScaling>()
        let isRival = reading.P == 0.001 && scaling == (reading.Exact ? PairScaling.Rows : PairScaling.Marginals)
        from basis in isRival ? [Plain, Joint] : new[] { Plain }
        let evidence = reading.Exact ? "F ratio" : "z²/2"
        select basis with
        {
            Name = FormattableString.Invariant($"{basis.Name}: {scaling}, {evidence}, p {reading.P}"),
            Scaling = scaling,
            InitialP = reading.P,
            ExactRatio = reading.Exact,
        };

    /// <summary>
    /// A labelling has no score, so the paper draws its curve by solving again at each threshold. This does so for a
    /// ladder of biases toward activation, and scores a voxel by the number of answers that call it.
    /// </summary>
    public static VoxelMap Swept(MrfDetector detector, DetectorInput input, SolveOptions options)
    {
        Model model = detector.Declare(input);
        var calls = new double[input.Mask.Count];
        foreach (double bias in Biases)
        {
            FactorGraph graph = model.Prior(Prior.Field([0, bias]));
            IReadOnlyList<int> labels = detector.Solver is IMarginalSolver marginal
                ? marginal.Solve(graph, options).Labels()
                : ((IMapSolver)detector.Solver).FindMap(graph, options).Labels;
            for (int voxel = 0; voxel < calls.Length; voxel++)
            {
                calls[voxel] += labels[voxel];
            }
        }

        return input.Mask.Map(calls);
    }
}
