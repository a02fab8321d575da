using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>
/// Segments a scan into regions that share a haemodynamic response, and estimates each response (Svensén, Kruggel and
/// von Cramon 2000, Algorithm 1).
/// </summary>
public sealed record ResponseSegmenter
{
    // Eqs. 9 and 15 make agreeing with a neighbour worth 2β.
    internal const double CouplingPerBeta = 2;

    /// <summary>The number of responses K, besides the background. If not given, the one with the lowest BIC.</summary>
    public int? Classes { get; init; }

    /// <summary>The largest K to try.</summary>
    public int MaxClasses { get; init => field = Require.AtLeast(value, 1, "The most classes"); } = 6;

    /// <summary>Whether a constant class takes the voxels that do not respond.</summary>
    public bool Background { get; init; } = true;

    /// <summary>The paper's β: neighbours that agree gain 2β. If not given, it is learned.</summary>
    public double? Beta { get; init => field = value is { } beta ? Require.Between(beta, 0, 100, "Beta") : null; }

    /// <summary>The family of responses.</summary>
    public ResponseShape Shape { get; init; } = ResponseShape.Gaussian;

    /// <summary>What is expected of each response.</summary>
    public ResponsePrior Prior { get; init; } = new();

    /// <summary>
    /// Whether the noise is white, as in the paper. Otherwise its covariance between times is learned, since
    /// autocorrelation, filtering and deconvolution all colour it, and spare classes would fit the colour.
    /// </summary>
    public bool WhiteNoise { get; init; }

    /// <summary>Which voxels tend to share a class.</summary>
    public Neighborhood Neighborhood { get; init; } = Neighborhood.Faces;

    /// <summary>The E step's solver, annealing, restarts and stopping rule. The call's options give the seed.</summary>
    public ExpectationMaximization Learning { get; init; } = new(new MeanField { MaxSweeps = 10, Tolerance = 1e-3 })
    {
        AnnealingIterations = 20,
        Restarts = 3,
        Tolerance = 1e-3,
        TraceObjective = false,
    };

    /// <summary>Fits the model.</summary>
    public Segmentation Segment(TrialResponses trials, DetectOptions? options = null)
    {
        options ??= new DetectOptions();
        int most = Classes ?? Math.Clamp(trials.Mask.Count - 1, 1, MaxClasses);
        var criteria = new SortedDictionary<int, double>();
        (int Classes, EmFit Fit)? best = null;

        // The search ends when two further classes have not helped.
        for (int classes = Classes ?? 1; classes <= most && !(classes > best?.Classes + 2); classes++)
        {
            var (done, all) = Classes is null ? (classes - 1, most) : (0, 1);
            EmFit fit = Fit(
                Declare(trials, classes, options.Seed),
                options with { Progress = new Stage(options.Progress, done, all) });
            criteria[classes] = Criterion(fit);
            best = best is { } known && criteria[known.Classes] <= criteria[classes] ? best : (classes, fit);
        }

        options.Progress?.Report(1);
        return new Segmentation(trials, best!.Value.Fit, this, Classes is null ? criteria : []);
    }

    // Annealing forgets its start, so annealed restarts would all end alike. Only the first fit is annealed.
    private EmFit Fit(Model model, DetectOptions options)
    {
        EmFit annealed = (Learning with { Restarts = Math.Min(0, Learning.Restarts) }).Fit(model, Half(0));
        EmFit? direct = Learning.Restarts == 0 ? null : (Learning with
        {
            AnnealingIterations = 0,
            Restarts = Learning.Restarts - 1,
            Seed = options.Seed,
        }).Fit(model, Half(1));
        return direct?.Objective?.Value > annealed.Objective?.Value ? direct : annealed;

        SolveOptions Half(int half) => options.ForSolver() with { Progress = new Stage(options.Progress, half, 2) };
    }

    private Model Declare(TrialResponses trials, int classes, int seed)
    {
        var likelihood = new ResponseLikelihood(trials, classes, this, seed);
        double coupling = CouplingPerBeta * (Beta ?? 0.25);
        Model model = Model.Over(trials.Mask.Lattice(Neighborhood))
            .States(Math.Max(2, likelihood.StateCount))
            .Observe(likelihood)
            .Prior(Beta is null ? new LearnablePotts(coupling)
                : Classes is null ? new LearnablePotts(coupling) { MinBeta = coupling, MaxBeta = coupling }
                : Models.Prior.Potts(coupling));
        return likelihood.StateCount > 1 ? model : model.Prior(Models.Prior.Field([0, double.NegativeInfinity]));
    }

    // The prior's log Z changes with K and is out of reach, so the likelihood is the pseudo-likelihood at the mean
    // field, which EM reports whenever the prior is a learnable one.
    private static double Criterion(EmFit fit)
    {
        var likelihood = fit.Term<ResponseLikelihood>();
        return -2 * ((fit.Objective?.Value ?? 0) - likelihood.LogParameterPrior)
            + 4 * likelihood.Responses.Count * Math.Log(fit.Model.Lattice.SiteCount);
    }

    private sealed record Stage(IProgress<double>? Whole, int Done, int All) : IProgress<double>
    {
        public void Report(double value) => Whole?.Report((Done + value) / All);
    }
}
