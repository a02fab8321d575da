using System.Numerics.Tensors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;
using MathNet.Numerics.LinearAlgebra;

namespace FmriBayes.Detectors;

/// <summary>
/// Each voxel's response is its class's curve plus normal noise (Svensén et al. 2000, Eq. 3). The states are the
/// constant background, if there is one, and then the responses.
/// </summary>
public sealed record ResponseLikelihood : ILearnableLikelihood
{
    private const int Candidates = 12;

    private readonly ResponseTable data;
    private readonly ResponseFitter fitter;
    private readonly bool isWhite;

    /// <summary>Starts from curves fitted to voxels that differ from one another, drawn at random.</summary>
    /// <param name="trials">The data.</param>
    /// <param name="classes">The number of responses, not counting the background.</param>
    /// <param name="settings">Gives the shape, its prior, the noise and whether there is a background.</param>
    /// <param name="seed">Seeds the draw.</param>
    public ResponseLikelihood(TrialResponses trials, int classes, ResponseSegmenter? settings = null, int seed = 0)
    {
        settings ??= new();
        if (classes < 1 || classes >= trials.Mask.Count)
        {
            throw new InputException($"{trials.Mask.Count} voxels cannot fill {classes} classes. Ask for at least one "
                + "class, and for fewer than there are voxels.");
        }

        (data, isWhite) = (new ResponseTable(trials), settings.WhiteNoise);
        fitter = new ResponseFitter(trials, settings.Shape, settings.Prior, data.RootMeanSquare);
        Background = settings.Background ? data.Mean : null;
        (Responses, Noise) = Draw(classes, new Random(seed));
    }

    /// <summary>Each response class's parameters.</summary>
    public IReadOnlyList<ResponseParameters> Responses { get; init; }

    /// <summary>The background's level; null if there is no such class.</summary>
    public double? Background { get; private init; }

    /// <summary>One over the noise's mean variance: the paper's α.</summary>
    public double Precision => 1 / (Noise.Deviation * Noise.Deviation);

    /// <summary>The number of classes. If it is 1, the model needs a second state, which is impossible.</summary>
    public int StateCount => Responses.Count + FirstResponse;

    /// <summary>Lags and dispersions, and the rest relative to the data's root mean square.</summary>
    public IReadOnlyDictionary<string, double> Parameters => new OrderedDictionary<string, double>(Responses
        .SelectMany((response, k) => (KeyValuePair<string, double>[])
        [
            new($"lag {k + 1}", response.Lag), new($"dispersion {k + 1}", response.Dispersion),
            new($"relative gain {k + 1}", response.Gain / data.RootMeanSquare),
            new($"relative offset {k + 1}", response.Offset / data.RootMeanSquare),
        ])
        .Append(new("relative noise", Noise.Deviation / data.RootMeanSquare)));

    /// <inheritdoc/>
    public double LogParameterPrior => Responses.Sum(fitter.LogPrior);

    private ResponseNoise Noise { get; init; }

    private int FirstResponse => Background is null ? 0 : 1;

    /// <summary>A response at any times, in seconds from the onset, convolved with the stimulus.</summary>
    public double[] Curve(ResponseParameters response, IEnumerable<double> times) => fitter.Curve(response, times);

    /// <summary>
    /// Adds the log likelihood. Its term in the data alone is the same for every class, so each voxel gets that term's
    /// mean, which changes neither a posterior nor log Z.
    /// </summary>
    public void AddTo(GraphBuilder graph)
    {
        graph.Require("The response likelihood", Math.Max(2, StateCount), data.Count);
        if (StateCount == 1)
        {
            graph.Unary(1).Fill(double.NegativeInfinity);
        }

        Matrix<double> precision = Noise.Whitener.TransposeThisAndMultiply(Noise.Whitener);
        double shared =
            data.Times.Count * Math.Log(2 * Math.PI) + Noise.LogDeterminant + (precision * data.Moments).Trace();
        for (int state = 0; state < StateCount; state++)
        {
            Vector<double> curve = CurveOf(state), weights = precision * curve;
            data.AddProducts(weights, -(shared + weights * curve) / 2, graph.Unary(state));
        }
    }

    /// <summary>Eq. 19 for each class, and Eq. 20 once annealing is over.</summary>
    public ILearnableLikelihood Update(Expectation expectation)
    {
        var classes = new (double Count, Vector<double> Mean)[StateCount];
        Work.For(StateCount, expectation.Threads, k => classes[k] = data.Summarize(expectation.Probabilities(k)));
        Vector<double> level = Noise.Whitener.RowSums();
        ResponseLikelihood next = this with
        {
            Background = Background is null ? null : level * (Noise.Whitener * classes[0].Mean) / (level * level),
            Responses = [.. Responses.Zip(classes.Skip(FirstResponse), (old, own) =>
                fitter.Fit(own.Mean, Noise.Whitener * Math.Sqrt(own.Count), old))],
        };
        Matrix<double> residuals = data.Moments;
        foreach (var (state, (count, mean)) in classes.Index())
        {
            Vector<double> error = mean - next.CurveOf(state);
            residuals += count / data.Count * (error.OuterProduct(error) - mean.OuterProduct(mean));
        }

        return expectation.Temperature > 1 ? next : next with { Noise = NoiseOf(residuals) };
    }

    /// <inheritdoc/>
    public ILearnableLikelihood Restart(Random random)
    {
        var (responses, noise) = Draw(Responses.Count, random);
        return this with { Responses = responses, Noise = noise };
    }

    private ResponseNoise NoiseOf(Matrix<double> residuals) => isWhite
        ? White(residuals.Trace())
        : ResponseNoise.Correlated(residuals, data.LeastVariance);

    private ResponseNoise White(double squares) =>
        ResponseNoise.White(data.Times.Count, Math.Max(squares / data.Times.Count, data.LeastVariance));

    private Vector<double> CurveOf(int state) => state < FirstResponse
        ? Vector<double>.Build.Dense(data.Times.Count, Background!.Value)
        : Vector<double>.Build.Dense(Curve(Responses[state - FirstResponse], data.Times));

    // Greedy k-means++: each new curve is the most useful of a few, fitted to voxels that are far from all so far. The
    // paper starts every class at the prior's mean, from where a response that is rare in a whole brain is not found.
    private (List<ResponseParameters> Responses, ResponseNoise Noise) Draw(int classes, Random random)
    {
        List<ResponseParameters> responses = [];
        double[] squares = data.Squares();
        double[] nearest = Distances([.. data.Times.Select(_ => data.Mean)]);
        while (responses.Count < classes)
        {
            ResponseNoise noise = White(nearest.Average());
            double[] odds =
                Array.ConvertAll(nearest, distance => Math.Pow(distance / noise.Deviation / noise.Deviation, 2) + 1e-9);
            var voxels = new MathNet.Numerics.Distributions.Categorical(odds, random);
            bool isAlone = responses.Count + FirstResponse == 0;
            (ResponseParameters best, nearest) = voxels.Samples().Take(Candidates).Select(voxel =>
            {
                ResponseParameters candidate = fitter.Fit(data.Course(voxel), 2 * noise.Whitener);
                double[] distances = Distances(Curve(candidate, data.Times));
                TensorPrimitives.Min<double>(distances, isAlone ? distances : nearest, distances);
                return (candidate, distances);
            }).MinBy(pair => TensorPrimitives.Sum<double>(pair.distances));
            responses.Add(best);
        }

        return (responses, White(nearest.Average()));

        double[] Distances(double[] curve)
        {
            double[] distances = [.. squares];
            data.AddProducts(-2 * Vector<double>.Build.Dense(curve), curve.Sum(value => value * value), distances);
            return distances;
        }
    }
}
