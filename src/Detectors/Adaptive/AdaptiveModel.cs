using System.Numerics.Tensors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>
/// The adaptive detector's model of one sign, in two stages. The first takes voxels one by one, with a prior from wide
/// context. The second sharpens that with an Ising prior, on evidence that discounts the noise shared with neighbours.
/// </summary>
internal sealed class AdaptiveModel
{
    // The context and the Ising neighbours speak of the same voxels. Learning this share drives it to 0, since
    // pseudo-likelihood takes the neighbours' states as known.
    private const float ContextShare = 0.5f;
    private readonly SharedNoise noise;
    private readonly ContextPrior context;
    private readonly Func<float[], float[]> ownRatio, discountedRatio, expectedEffect;
    private readonly IMarginalSolver solver;
    private readonly Model ising;

    private AdaptiveModel(
        DetectorInput input,
        SharedNoise noise,
        Evidence scan,
        EmFit first,
        IMarginalSolver solver,
        SolveOptions options)
    {
        EffectSizes sizes = first.Term<EffectLikelihood>().Sizes;
        (this.noise, context, this.solver) = (noise, first.Term<ContextPrior>(), solver);
        (ownRatio, discountedRatio, expectedEffect) =
            (sizes.LogRatio(1), sizes.LogRatio(noise.Variance), sizes.Expected());

        var (field, ratio, start) = FirstStage(scan);
        int[]? tissues = input.Anatomy is { } anatomy
            ? [.. Enumerable.Range(0, input.Mask.Count).Select(voxel => (int)anatomy.TissueOf(voxel))]
            : null;
        var potts = new LearnablePotts(0.5)
        {
            MaxBeta = 1,
            Fields = [.. Enumerable.Repeat<double[]>([0, 0.5], tissues is null ? 1 : 3)],
            Groups = tissues,
        };
        Model sites = Model.Over(input.Lattice()).States("rest", "active").Border("rest");
        Model model = sites.Prior(potts).Prior(Prior.Field((site, state) => state * field[site]))
            .Observe(Likelihood.Ratio(ratio));
        var em = new ExpectationMaximization(solver) { MaxIterations = 6, Tolerance = 0.01, TraceObjective = false };
        EmFit second = em.Fit(model, options with { Start = Beliefs(model, start) });

        ising = sites.Prior(second.Term<LearnablePotts>());
        double[] active = second.Posterior.Probabilities(1);
        Parameters =
        [
            new("beta", second.Term<LearnablePotts>().Beta),
            .. Enumerable.Range(0, active.Length).GroupBy(voxel => tissues?[voxel]).OrderBy(group => group.Key).Select(
                group => KeyValuePair.Create(RateName(group.Key), group.Average(voxel => active[voxel]))),
            .. first.Parameters,
        ];
    }

    public IReadOnlyList<KeyValuePair<string, double>> Parameters { get; }

    public static AdaptiveModel Fit(
        DetectorInput input, NoiseProfile noise, Evidence scan, IMarginalSolver solver, SolveOptions options)
    {
        Model voxels = Model.Over(input.Lattice()).States("rest", "active")
            .Prior(ContextPrior.Start(scan.Contexts, input.Anatomy))
            .Observe(new EffectLikelihood(scan.Z, EffectSizes.Start));

        // With no pairwise term, one sweep of mean field is exact.
        EmFit first = new ExpectationMaximization(new MeanField { MaxSweeps = 1 })
        {
            MaxIterations = 25,
            Tolerance = 0.002,
            TraceObjective = false,
        }.Fit(voxels, options);
        return new AdaptiveModel(input, noise.Shared, scan, first, solver, options);
    }

    public Posterior Solve(Evidence evidence, SolveOptions? options)
    {
        var (field, ratio, start) = FirstStage(evidence);
        TensorPrimitives.Add(ratio, field, ratio);
        Model model = ising.Observe(Likelihood.Ratio(ratio));
        return solver.Solve(model, (options ?? new()) with { Start = Beliefs(model, start) });
    }

    private static string RateName(int? tissue) =>
        tissue is null ? "activation rate" : $"activation rate in {((Tissue)tissue).ToString().ToLowerInvariant()}";

    private static Posterior Beliefs(Model model, float[] logOdds)
    {
        var beliefs = new double[2 * logOdds.Length];
        for (int site = 0; site < logOdds.Length; site++)
        {
            beliefs[2 * site + 1] = logOdds[site];
        }

        return new Posterior(model, beliefs, Convergence.Direct);
    }

    private (float[] Field, float[] Ratio, float[] LogOdds) FirstStage(Evidence evidence)
    {
        float[] field = (context with { Contexts = evidence.Contexts }).LogOdds(), logOdds = ownRatio(evidence.Z);
        TensorPrimitives.Add(logOdds, field, logOdds);
        TensorPrimitives.Multiply(field, ContextShare, field);
        float[] signal = Floats.Multiply(Floats.Logistic(logOdds), expectedEffect(evidence.Z));
        return (field, discountedRatio(noise.Discount(evidence.Z, signal)), logOdds);
    }
}
