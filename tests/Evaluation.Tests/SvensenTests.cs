using FmriBayes.Detectors;

namespace FmriBayes.Evaluation.Tests;

public sealed class SvensenTests
{
    [Fact]
    public void At_SNR_8_the_labels_are_right_and_the_lags_within_three_tenths_of_a_step() =>
        Assert.All(Fits(new() { Snr = 8 }, PatchFit.Paper), fit =>
        {
            Assert.InRange(fit.Accuracy, 0.95, 1);
            Assert.InRange(fit.LagError, 0, 0.3);
        });

    [Fact]
    public void Accuracy_rises_with_SNR_and_falls_when_the_pixels_are_shuffled()
    {
        double[] ordered = Accuracies(shuffled: false), shuffled = Accuracies(shuffled: true);

        Assert.True(ordered[0] < ordered[1] && ordered[1] < ordered[2]);
        Assert.All(ordered.Zip(shuffled), pair => Assert.True(pair.Second < pair.First));

        static double[] Accuracies(bool shuffled) => Array.ConvertAll([2.0, 4, 8], snr =>
            Fits(new() { Snr = snr, Shuffled = shuffled }, PatchFit.Paper).Average(fit => fit.Accuracy));
    }

    [Fact]
    public void Auto_picks_the_true_K_in_eight_of_ten_runs_at_SNR_8() =>
        Assert.InRange(Fits(new() { Snr = 8 }, new ResponseSegmenter()).Count(fit => fit.Responses.Length == 3), 8, 10);

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.45)]
    public void Beta_is_learned_within_a_fifth_on_draws_from_the_prior(double beta) =>
        Assert.InRange(PottsDraws.LearnedBeta(beta, 8, 1, default), 0.8 * beta, 1.2 * beta);

    private static IEnumerable<PatchFit> Fits(SvensenPhantom patch, ResponseSegmenter segmenter) =>
        Enumerable.Range(0, 10).Select(seed => PatchFit.From(PatchFit.Run(patch, seed, segmenter, default)));
}
