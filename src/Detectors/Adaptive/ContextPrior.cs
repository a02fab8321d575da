using System.Numerics.Tensors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>
/// A voxel is active if it lies in an active region, which its context makes likely, and if it responds there, which
/// its tissue makes likely. Both chances are logistic.
/// </summary>
/// <param name="Contexts">Each voxel's context at every scale.</param>
/// <param name="Tissue">The gray fraction, or nothing where there is no anatomy.</param>
/// <param name="Region">The chance of lying in an active region.</param>
/// <param name="Response">The chance of responding there.</param>
internal sealed record ContextPrior(float[][] Contexts, float[][] Tissue, LogisticModel Region, LogisticModel Response)
    : ILearnablePrior
{
    // A lone voxel with z above 5 or so is then believed, whatever surrounds it.
    private const float Floor = 1e-4f;

    public IReadOnlyDictionary<string, double> Parameters => new OrderedDictionary<string, double>(
        NoiseProfile.Scales.Select(scale => FormattableString.Invariant($"context weight at {scale} voxels"))
            .Prepend("region intercept")
            .Concat(Tissue.Select(_ => "region weight of gray"))
            .Append("response intercept")
            .Concat(Tissue.Select(_ => "response weight of gray"))
            .Zip([.. Region.Weights, .. Response.Weights], (name, weight) =>
                KeyValuePair.Create(name, Math.Round(weight, 6) + 0)));

    private int Count => Contexts[0].Length;

    /// <summary>
    /// Weights that suit activation of middling strength and size. Those of context are held the most firmly, so that a
    /// small or weak scan keeps them.
    /// </summary>
    public static ContextPrior Start(float[][] contexts, Anatomy? anatomy) => anatomy is null
        ? new(contexts, [], new((-4.5, 2), (2, 0.75), (3, 0.75), (2, 0.75)), new((2, 2)))
        : new(
            contexts,
            [anatomy.Gray.Values.ToArray()],
            new((-5, 2), (2, 0.75), (3, 0.75), (2, 0.75), (1, 2)),
            new((-2, 2), (5, 2)));

    public float[] LogOdds()
    {
        float[] chance = Region.Predict([.. Contexts, .. Tissue], Count);
        TensorPrimitives.Multiply(chance, Response.Predict(Tissue, Count), chance);
        chance = Floats.Affine(chance, 1 - 2 * Floor, Floor);
        TensorPrimitives.Divide(chance, Floats.Affine(chance, -1, 1), chance);
        TensorPrimitives.Log(chance, chance);
        return chance;
    }

    public void AddTo(GraphBuilder graph) => Likelihood.Ratio(LogOdds()).AddTo(graph);

    public ILearnablePrior Update(Expectation expectation)
    {
        float[][] features = [.. Contexts, .. Tissue];
        float[] region = Region.Predict(features, Count), response = Response.Predict(Tissue, Count);
        float[] active = Floats.Single(expectation.Probabilities(1).Span), inRegion = Floats.New(Count);
        for (int voxel = 0; voxel < inRegion.Length; voxel++)
        {
            // A voxel at rest lies outside a region, or inside one without responding.
            float both = region[voxel] * response[voxel];
            inRegion[voxel] = active[voxel] + (1 - active[voxel]) * (region[voxel] - both) / (1 - both + 1e-6f);
        }

        return this with
        {
            Region = Region.Step(features, region, inRegion, Floats.Filled(Count, 1)),
            Response = Response.Step(Tissue, response, active, inRegion),
        };
    }
}
