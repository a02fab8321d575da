using System.Numerics.Tensors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>
/// Each voxel's response is its class's curve plus white noise of one precision (Svensén et al. 2000, Eq. 3). The
/// states are the constant background, if there is one, and then the responses.
/// </summary>
public sealed record ResponseLikelihood : ILearnableLikelihood
{
    private const int Candidates = 12;

    private readonly ResponseTable data;
    private readonly ResponseFitter fitter;

    /// <summary>Starts from curves fitted to voxels that differ from one another, drawn at random.</summary>
    /// <param name="trials">The data.</param>
    /// <param name="classes">The number of responses, not counting the background.</param>
    /// <param name="background">Whether state 0 is a constant.</param>
    /// <param name="shape">Gaussian if not given.</param>
    /// <param name="prior">The prior that all responses share.</param>
    public ResponseLikelihood(
        TrialResponses trials, int classes, bool background = true, ResponseShape? shape = null, ResponsePrior? prior = null)
    {
        if (classes < 1 || classes + (background ? 1 : 0) > trials.Mask.Count)
        {
            throw new InputException($"{trials.Mask.Count} voxels cannot fill {classes} response classes"
                + (background ? " and a background" : "") + ". Ask for at least one class, and fewer than voxels.");
        }

        data = new ResponseTable(trials);
        fitter = new ResponseFitter(trials, shape ?? ResponseShape.Gaussian, prior ?? new(), data.RootMeanSquare);
        Background = background ? data.Mean : null;
        (Responses, Precision) = Draw(classes, new Random(0));
    }

    /// <summary>Each response class's parameters.</summary>
    public IReadOnlyList<ResponseParameters> Responses { get; init; }

    /// <summary>The background's level; null if there is no such class.</summary>
    public double? Background { get; init; }

    /// <summary>One over the noise's variance: the paper's α.</summary>
    public double Precision { get; init; }

    /// <summary>The number of states that the model needs.</summary>
    public int StateCount => Responses.Count + FirstResponse;

    /// <summary>Lags and dispersions, and the rest relative to the data's root mean square.</summary>
    public IReadOnlyDictionary<string, double> Parameters => new OrderedDictionary<string, double>(Responses
        .SelectMany((response, k) => (KeyValuePair<string, double>[])
        [
            new($"lag {k + 1}", response.Lag), new($"dispersion {k + 1}", response.Dispersion),
            new($"relative gain {k + 1}", response.Gain / data.RootMeanSquare),
            new($"relative offset {k + 1}", response.Offset / data.RootMeanSquare),
        ])
        .Append(new("relative noise", 1 / Math.Sqrt(Precision) / data.RootMeanSquare)));

    /// <inheritdoc/>
    public double LogParameterPrior => Responses.Sum(fitter.LogPrior);

    private int FirstResponse => Background is null ? 0 : 1;

    /// <summary>A response at any times, in seconds from the onset, convolved with the stimulus.</summary>
    public double[] Curve(ResponseParameters response, IEnumerable<double> times) => fitter.Curve(response, times);

    /// <inheritdoc/>
    public void AddTo(GraphBuilder graph)
    {
        graph.Require("The response likelihood", StateCount, data.Count);
        double constant = data.Times.Count / 2.0 * Math.Log(Precision / (2 * Math.PI));
        for (int state = 0; state < StateCount; state++)
        {
            data.AddDistances(CurveOf(state), -Precision / 2, graph.Unary(state));
            TensorPrimitives.Add(graph.Unary(state), constant, graph.Unary(state));
        }
    }

    /// <summary>Eq. 19 for each class, and Eq. 20 once annealing is over.</summary>
    public ILearnableLikelihood Update(Expectation expectation)
    {
        var classes = new (double Count, double[] Mean, double Scatter)[StateCount];
        Work.For(StateCount, expectation.Threads, k => classes[k] = data.Summarize(expectation.Probabilities(k).Span));
        ResponseLikelihood next = this with
        {
            Background = Background is not null && classes[0].Count > 0 ? classes[0].Mean.Average() : Background,
            Responses = [.. Responses.Zip(
                classes.Skip(FirstResponse), (old, own) => fitter.Fit(own.Mean, Precision * own.Count, old))],
        };
        double squares = classes.Select((own, state) =>
            own.Scatter + own.Count * Math.Pow(TensorPrimitives.Distance<double>(own.Mean, next.CurveOf(state)), 2)).Sum();
        return expectation.Temperature > 1 ? next : next with { Precision = data.PrecisionOf(squares) };
    }

    /// <inheritdoc/>
    public ILearnableLikelihood Restart(Random random)
    {
        var (responses, precision) = Draw(Responses.Count, random);
        return this with { Responses = responses, Precision = precision };
    }

    private double[] CurveOf(int state) => state < FirstResponse
        ? [.. data.Times.Select(_ => Background!.Value)]
        : Curve(Responses[state - FirstResponse], data.Times);

    // Greedy k-means++: each new curve is the most useful of a few, fitted to voxels that are far from all so far. The
    // paper starts every class at the prior's mean, from where a response that is rare in a whole brain is not found.
    private (List<ResponseParameters> Responses, double Precision) Draw(int classes, Random random)
    {
        List<ResponseParameters> responses = [];
        double[] nearest = data.Distances([.. data.Times.Select(_ => Background ?? data.Mean)]);
        while (responses.Count < classes)
        {
            double precision = data.PrecisionOf(TensorPrimitives.Sum<double>(nearest));
            double[] odds = Array.ConvertAll(nearest, distance => Math.Pow(distance * precision, 2) + 1e-9);
            var voxels = new MathNet.Numerics.Distributions.Categorical(odds, random);
            bool isAlone = responses.Count + FirstResponse == 0;
            (ResponseParameters best, nearest) = voxels.Samples().Take(Candidates).Select(voxel =>
            {
                ResponseParameters candidate = fitter.Fit(data.Course(voxel), 4 * precision);
                double[] distances = data.Distances(Curve(candidate, data.Times));
                TensorPrimitives.Min<double>(distances, isAlone ? distances : nearest, distances);
                return (candidate, distances);
            }).MinBy(pair => TensorPrimitives.Sum<double>(pair.distances));
            responses.Add(best);
        }

        return (responses, data.PrecisionOf(TensorPrimitives.Sum<double>(nearest)));
    }
}
