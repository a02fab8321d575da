using FmriBayes.Imaging;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace FmriBayes.Glm.Tests;

public class FitTests
{
    [Theory]
    [InlineData(NoiseModel.Ols)]
    [InlineData(NoiseModel.Ar1)]
    public void Two_runs_give_the_t_and_F_of_explicit_generalized_least_squares(NoiseModel noise)
    {
        BoldRun[] runs = [Simulated.Run(1, rho: 0.4), Simulated.Run(2, scans: 61, rho: 0.4)];
        double[] wave = [.. Enumerable.Range(0, 61).Select(t => Math.Sin(t))];
        runs[1] = runs[1] with { Confounds = [new Confound("x", wave)] };
        GlmFit fit = runs.Fit(new GlmOptions { Noise = noise });
        Contrast t = fit.Contrast("a - b"), f = fit.Contrast("a; b; a + b"), mean = fit.Contrast("run2_constant");
        for (int voxel = 0; voxel < fit.Mask.Count; voxel += 7)
        {
            double rho = fit.Rho[voxel];
            var whitener = Matrix<double>.Build.Dense(151, 151, (i, j) =>
                i is 0 or 90 ? (i == j ? Math.Sqrt(1 - rho * rho) : 0) : i == j ? 1 : i == j + 1 ? -rho : 0);
            Matrix<double> x = whitener * fit.Design.Matrix, without = x.RemoveColumn(0).RemoveColumn(0);
            Vector<double> y = whitener * Vector<double>.Build.DenseOfEnumerable(
                runs.SelectMany(run => run.Series.TimeCourse(voxel)).Select(value => (double)value));
            Vector<double> beta = x.QR().Solve(y);
            double full = Math.Pow((y - x * beta).L2Norm(), 2), variance = full / (151 - x.ColumnCount);
            double reduced = Math.Pow((y - without * without.QR().Solve(y)).L2Norm(), 2);
            Matrix<double> c = x.TransposeThisAndMultiply(x).Inverse();

            Assert.Equal(beta[0] - beta[1], t.Effect![voxel], 1e-3);
            Assert.Equal(beta[^1], mean.Effect![voxel], 1e-3);
            Assert.Equal(
                (beta[0] - beta[1]) / Math.Sqrt(variance * (c[0, 0] + c[1, 1] - 2 * c[0, 1])), t.T![voxel], 1e-4);
            Assert.Equal((reduced - full) / 2 / variance, f.F[voxel], 1e-3);
            Assert.Equal(151 / 2.0 * Math.Log(reduced / full), f.LogLikelihoodRatio[voxel], 1e-3);
            Assert.Equal(
                runs[1].Series.TimeCourse(voxel)[3] - fit.Design.Matrix.Row(93) * beta,
                fit.Residuals()[1].TimeCourse(voxel)[3],
                1e-3);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(0.6)]
    public void Ar1_recovers_the_coefficient_and_gives_standard_normal_z(double rho)
    {
        GlmFit fit = Simulated.Run(3, side: 20, rho: rho).Fit();
        Assert.Equal(rho, fit.Rho.Mean(), 0.02);
        Assert.Equal(1, fit.Contrast("a").Z.StandardDeviation(), 0.03);
    }

    [Fact]
    public void The_two_sample_design_gives_Students_pooled_t_without_the_transition_scans()
    {
        BoldRun run = Simulated.Run(4, scans: 40) with { Events = [new("on", 20, 20), new("on", 60, 20)] };
        Contrast contrast = run.Fit(Design.TwoSample(run), new GlmOptions { Noise = NoiseModel.Ols }).Contrast();
        float[] y = run.Series.TimeCourse(0);
        double[] on = [.. y[11..20], .. y[31..40]], off = [.. y[3..10], .. y[23..30]];
        double pooled = (17 * on.Variance() + 13 * off.Variance()) / 30;
        Assert.Equal(30, contrast.DegreesOfFreedom);
        Assert.Equal((on.Mean() - off.Mean()) / Math.Sqrt(pooled * (1 / 18.0 + 1 / 14.0)), contrast.T![0], 1e-4);
    }

    [Fact]
    public void The_result_does_not_depend_on_the_thread_count()
    {
        BoldRun run = Simulated.Run(5, side: 18, scans: 40, rho: 0.2);
        Assert.Equal(
            run.Fit(new GlmOptions { Threads = 1 }).Contrast("a").Z.Values.ToArray(),
            run.Fit(new GlmOptions { Threads = 3 }).Contrast("a").Z.Values.ToArray());
    }

    [Fact]
    public void A_contrast_that_the_design_cannot_separate_is_refused()
    {
        BoldRun run = Simulated.Run(6) with { Events = [new("a", 20, 20), new("b", 20, 20), new("late", 900, 5)] };
        GlmFit fit = run.Fit();
        Assert.Contains("cannot be estimated", Assert.Throws<InputException>(() => fit.Contrast("a - b")).Message);
        Assert.Contains("cannot be estimated", Assert.Throws<InputException>(() => fit.Contrast("late")).Message);
        Assert.Equal(
            (run with { Events = [new("a", 20, 20)] }).Fit().Contrast().Z[0], fit.Contrast("a + b").Z[0], 1e-4);
    }

    [Fact]
    public void A_voxel_that_never_changes_has_z_zero()
    {
        var series = new VoxelSeries(Mask.Full(Grid.Centered(1, 1, 1)), Enumerable.Repeat(new[] { 7f }, 90));
        Assert.Equal(0, (Simulated.Run(0) with { Series = series }).Fit().Contrast("a").Z[0]);
    }

    [Fact]
    public void Fir_columns_are_the_stimulus_delayed_scan_by_scan()
    {
        BoldRun run = Simulated.Run(0, scans: 8) with { Events = [new("a", 2, 0), new("b", 3, 3)] };
        Matrix<double> matrix = Design.For([run], new GlmOptions { Response = HemodynamicResponse.Fir(2) }).Matrix;
        Assert.Equal([0, 1, 0, 0, 0, 0, 0, 0], matrix.Column(0));
        Assert.Equal([0, 0, 1, 0, 0, 0, 0, 0], matrix.Column(1));
        Assert.Equal([0, 0, 0.5, 1, 0, 0, 0, 0], matrix.Column(3));
    }

    [Fact]
    public void Glovers_response_has_his_published_form()
    {
        static double Published(double t) => Math.Pow(t / 5.4, 6) * Math.Exp(-(t - 5.4) / 0.9)
            - 0.35 * Math.Pow(t / 10.8, 12) * Math.Exp(-(t - 10.8) / 0.9);
        static double Ours(double t) => HemodynamicResponse.Glover.Evaluate(0, t, 0, 1);
        Assert.All([2.0, 8, 12, 20], t => Assert.Equal(Published(t) / Published(5), Ours(t) / Ours(5), 1e-9));
    }
}
