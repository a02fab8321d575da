using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>How far several time courses rise and fall together.</summary>
public static class Concordance
{
    /// <summary>
    /// Kendall's W, corrected for ties: 1 if all series rank the times alike, about 1/Q for Q unrelated series, and 0
    /// if all are flat.
    /// </summary>
    public static double KendallW(IReadOnlyList<float[]> series)
    {
        if (series is not [{ Length: > 1 } first, ..]
            || series.Any(one => one.Length != first.Length || !TensorPrimitives.IsFiniteAll<float>(one)))
        {
            throw new InputException("Kendall's W needs series of one length, with two or more values, all finite.");
        }

        var (ranker, sums, squares) = (new Ranker(first.Length), new float[first.Length], 0.0);
        foreach (float[] ranks in series.Select(one => one.ToArray()))
        {
            ranker.Rank(ranks);
            TensorPrimitives.Add<float>(sums, ranks, sums);
            squares += TensorPrimitives.SumOfSquares<float>(ranks);
        }

        return FromSums(TensorPrimitives.SumOfSquares<float>(sums), series.Count, squares);
    }

    // With centred ranks r, W = |Σ r|² / (Q Σ |r|²). Each |r|² is (T³ − T − Σ(t³ − t)) / 12 over its ties of size t,
    // so this is the textbook's corrected formula, in terms that add up when regions merge.
    internal static double FromSums(double squareOfSum, int count, double sumOfSquares) =>
        sumOfSquares > 0 ? squareOfSum / (count * sumOfSquares) : 0;
}
