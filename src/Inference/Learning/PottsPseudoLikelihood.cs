using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Models;
using MathNet.Numerics.LinearAlgebra;

namespace FmriBayes.Inference;

/// <summary>
/// The M step of <see cref="LearnablePotts"/>: a multinomial logistic regression of each site's posterior on its
/// neighbours', by Newton's method. The unknowns are the changes of beta and then of each group's free fields.
/// </summary>
internal sealed class PottsPseudoLikelihood
{
    private readonly LearnablePotts prior;
    private readonly Block[] blocks;
    private readonly double[] start;
    private readonly int states, threads;

    public PottsPseudoLikelihood(LearnablePotts prior, Expectation expectation)
    {
        (this.prior, states, threads) = (prior, expectation.States.Count, expectation.Threads);
        start = [prior.Beta, .. prior.Fields.SelectMany(field => field.Skip(1))];
        ReadOnlyMemory<double>[] local = [.. Enumerable.Range(0, states).Select(expectation.LocalPrior)];
        ReadOnlyMemory<double>[] means = [.. Enumerable.Range(0, states).Select(expectation.Probabilities)];
        ReadOnlyMemory<double>[] agreeing = [.. expectation.LocalPotentials(Prior.Potts(1))];
        var pieces = SitesByGroup(prior.Groups?.ToArray() ?? new int[local[0].Length], Math.Max(1, prior.Fields.Count))
            .SelectMany((sites, group) => sites.Chunk(SitePlanes.BlockSize).Select(chunk => (group, chunk)))
            .ToArray();
        blocks = new Block[pieces.Length];
        Work.For(pieces.Length, threads, index =>
        {
            var (group, sites) = pieces[index];
            double[][] neighbors = Gather(agreeing, sites), posterior = Gather(means, sites);
            blocks[index] = new Block(
                group,
                Gather(local, sites),
                neighbors,
                posterior.Zip(neighbors, (a, b) => TensorPrimitives.Dot<double>(a, b)).Sum(),
                Array.ConvertAll(posterior, plane => TensorPrimitives.Sum<double>(plane)));
        });
    }

    public LearnablePotts Maximize()
    {
        Vector<double> change = Vector<double>.Build.Dense(start.Length);
        Quadratic here = Evaluate(change);
        for (int iteration = 0; iteration < 50; iteration++)
        {
            Vector<double> step = NewtonStep(here, start[0] + change[0]);

            // A short step is within the quadratic model's reach, and the next M step mends what it leaves.
            if (step.InfinityNorm() < 0.05)
            {
                change += step;
                break;
            }

            step /= Math.Max(1, step.InfinityNorm() / 2);
            Quadratic there = Evaluate(change + step);
            while (!(there.Value >= here.Value) && step.InfinityNorm() > 1e-6)
            {
                there = Evaluate(change + (step /= 2));
            }

            (change, here) = (change + step, there);
        }

        return prior with
        {
            Beta = Math.Clamp(start[0] + change[0], prior.MinBeta, prior.MaxBeta),
            Fields = [.. prior.Fields.Select((field, group) =>
                field.Select((value, state) => state == 0 ? value : value + change[Index(group, state)]).ToArray())],
        };
    }

    private int Index(int group, int state) => group * (states - 1) + state;

    private Vector<double> NewtonStep(Quadratic at, double beta)
    {
        Vector<double> step = at.Curvature.Solve(at.Gradient);
        double allowed = Math.Clamp(step[0], prior.MinBeta - beta, prior.MaxBeta - beta);
        if (allowed == step[0])
        {
            return step;
        }

        // Beta stops at its limit, and the fields go to their best place given that.
        Matrix<double> system = at.Curvature.Clone();
        Vector<double> target = at.Gradient.Clone();
        system.ClearRow(0);
        (system[0, 0], target[0]) = (1, allowed);
        return system.Solve(target);
    }

    private Quadratic Evaluate(Vector<double> change)
    {
        var parts = new Quadratic[blocks.Length];
        Work.For(blocks.Length, threads, index => parts[index] = Evaluate(blocks[index], change));
        Quadratic sum = parts.Aggregate((a, b) =>
            new(a.Value + b.Value, a.Gradient + b.Gradient, a.Curvature + b.Curvature));
        const double precision = 1 / (LearnablePotts.FieldDeviation * LearnablePotts.FieldDeviation);
        double penalty = 0;
        for (int index = 1; index < start.Length; index++)
        {
            double field = start[index] + change[index];
            penalty += precision * field * field / 2;
            sum.Gradient[index] -= precision * field;
            sum.Curvature[index, index] += precision;
        }

        // Sites without neighbours say nothing of beta.
        sum.Curvature[0, 0] += 1e-6;
        return sum with { Value = sum.Value - penalty };
    }

    private Quadratic Evaluate(Block block, Vector<double> change)
    {
        int length = block.Local[0].Length, free = prior.Fields.Count > 0 ? states : 0;
        var gradient = Vector<double>.Build.Dense(start.Length);
        var curvature = Matrix<double>.Build.Dense(start.Length, start.Length);
        double value = change[0] * block.Agreement;
        double[][] fitted = SitePlanes.Create(states, length);
        for (int state = 0; state < states; state++)
        {
            TensorPrimitives.MultiplyAdd<double>(block.Neighbors[state], change[0], block.Local[state], fitted[state]);
            if (state > 0 && state < free)
            {
                TensorPrimitives.Add<double>(fitted[state], change[Index(block.Group, state)], fitted[state]);
                value += change[Index(block.Group, state)] * block.Counts[state];
            }
        }

        value -= SitePlanes.Normalize(fitted);
        double[] expected = new double[length], excess = new double[length];
        for (int state = 0; state < states; state++)
        {
            TensorPrimitives.MultiplyAdd<double>(fitted[state], block.Neighbors[state], expected, expected);
        }

        gradient[0] = block.Agreement - TensorPrimitives.Sum<double>(expected);
        for (int state = 0; state < states; state++)
        {
            TensorPrimitives.Subtract<double>(block.Neighbors[state], expected, excess);
            if (state > 0 && state < free)
            {
                int row = Index(block.Group, state);
                double count = TensorPrimitives.Sum<double>(fitted[state]);
                gradient[row] = block.Counts[state] - count;
                curvature[0, row] = curvature[row, 0] = TensorPrimitives.Dot<double>(fitted[state], excess);
                for (int other = 1; other < states; other++)
                {
                    curvature[row, Index(block.Group, other)] =
                        (other == state ? count : 0) - TensorPrimitives.Dot<double>(fitted[state], fitted[other]);
                }
            }

            TensorPrimitives.Multiply<double>(excess, excess, excess);
            curvature[0, 0] += TensorPrimitives.Dot<double>(fitted[state], excess);
        }

        return new Quadratic(value, gradient, curvature);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[][] SitesByGroup(int[] groups, int count)
    {
        List<int>[] sites = [.. Enumerable.Range(0, count).Select(_ => new List<int>())];
        for (int site = 0; site < groups.Length; site++)
        {
            sites[groups[site]].Add(site);
        }

        return Array.ConvertAll(sites, list => list.ToArray());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[][] Gather(ReadOnlyMemory<double>[] planes, int[] sites)
    {
        double[][] gathered = SitePlanes.Create(planes.Length, sites.Length);
        for (int state = 0; state < planes.Length; state++)
        {
            ReadOnlySpan<double> plane = planes[state].Span;
            for (int index = 0; index < sites.Length; index++)
            {
                gathered[state][index] = plane[sites[index]];
            }
        }

        return gathered;
    }

    // Sites of one group. Agreement and Counts are the posterior's sufficient statistics for beta and the fields.
    private sealed record Block(int Group, double[][] Local, double[][] Neighbors, double Agreement, double[] Counts);

    // The curvature is minus the Hessian.
    private sealed record Quadratic(double Value, Vector<double> Gradient, Matrix<double> Curvature);
}
