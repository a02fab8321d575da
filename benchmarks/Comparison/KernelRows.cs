using FmriBayes.Inference;
using FmriBayes.Models;
using static FmriBayes.Benchmarks.Workloads;

namespace FmriBayes.Benchmarks;

/// <summary>The solvers, timed inside this process. A sweep's time is given for one site.</summary>
internal static class KernelRows
{
    private static readonly SolveOptions OneThread = new() { Threads = 1 };
    private static readonly MeanField Field = new() { MaxSweeps = 12, Tolerance = 0 };
    private static readonly BeliefPropagation Propagation = new() { MaxSweeps = 12, Tolerance = 0 };

    public static void MeanField(Session session)
    {
        foreach (var (states, aim) in new[] { (2, 12), (6, 6) })
        {
            FactorGraph graph = Blobs(Cube(), states);
            var peer = Peer.Nipy.Solve(session, Unary(graph), 64, Beta);
            session.Row(
                $"Mean field, 64³, {states} states",
                Sweep(Field, graph),
                Peer.Nipy.Name,
                peer?.Seconds / graph.VariableCount,
                aim,
                session.Within(1e-4, Marginals(new MeanField().Solve(graph)), peer?.Answer));
        }
    }

    public static void BeliefPropagation(Session session)
    {
        FactorGraph small = Blobs(Cube(32), 2), large = Blobs(Cube(), 2);
        var peer = Peer.LibDai.Solve(session, Unary(small), 32, Beta);
        session.Row(
            "Belief propagation, 32³, 2 states",
            Sweep(Propagation, small),
            Peer.LibDai.Name,
            peer?.Seconds / small.VariableCount,
            200,
            session.Within(1e-4, Marginals(new BeliefPropagation().Solve(small)), peer?.Answer));
        session.Row(
            "Belief propagation, 64³, 2 states",
            Sweep(Propagation, large),
            "nipy's mean field",
            Peer.Nipy.Solve(session, Unary(large), 64, Beta)?.Seconds / large.VariableCount,
            3);
    }

    public static void GraphCut(Session session)
    {
        foreach (var (contrast, beta) in new[] { (2, 0.5), (2, 1), (1, 0.5) })
        {
            Model model = Blobs(Cube(), 2, Prior.Potts(beta), contrast);
            var peer = Peer.Maxflow.Solve(session, Unary(model), 64, beta);
            double? gap = new GraphCut().FindMap(model).Energy
                + (peer is (_, var labels) ? model.Graph.LogPotential([.. labels.Select(label => (int)label)]) : null);
            session.Row(
                $"Exact MAP, 64³, means {contrast} apart, β = {beta}",
                Clock.Best(() => new GraphCut().FindMap(Unbuilt(model), OneThread), runs: 7),
                Peer.Maxflow.Name,
                peer?.Seconds,
                1.5,
                gap is null ? "" : session.Check(gap is > -1e-6 and < 1e-6, $"energies {gap:G2} apart"));
        }
    }

    public static void Lambda(Session session)
    {
        FactorGraph builtIn = Blobs(Cube(), 2), own = Blobs(Cube(), 2, Prior.Pairwise((_, a, b) => a == b ? Beta : 0));
        session.Row(
            "Mean field, 64³, a lambda prior",
            Sweep(Field, own),
            "our built-in prior",
            Sweep(Field, builtIn),
            1 / 1.1,
            session.Within(0, Marginals(Field.Solve(own)), Marginals(Field.Solve(builtIn))));
    }

    public static void Mask(Session session) => session.Row(
        "Mean field, brain",
        Sweep(Field, Blobs(Brain(), 2)),
        "a full 61³ box",
        Sweep(Field, Blobs(Cube(61), 2)),
        aim: null);

    public static void Threads(Session session)
    {
        (string, IMarginalSolver, int)[] cases =
            [("Mean field", Field, 2), ("Mean field", Field, 6), ("Belief propagation", Propagation, 2)];
        foreach (var (name, solver, states) in cases)
        {
            FactorGraph graph = Blobs(Brain(), states);
            session.Row(
                $"{name}, brain, {states} states, two threads",
                Sweep(solver, graph, threads: 2),
                "one thread",
                Sweep(solver, graph),
                1.6,
                session.Within(0, Answer(threads: 2), Answer(threads: 1)));

            double[] Answer(int threads) => Marginals(solver.Solve(graph, new() { Threads = threads }));
        }
    }

    /// <summary>What a simulation pays for each map: the graph, the solver at its defaults, and the answer.</summary>
    public static void Calls(Session session)
    {
        ISolver[] solvers = [new MeanField(), new Icm(), new BeliefPropagation()];
        Model[] models =
            [Blobs(Brain(), 2), Blobs(Brain(Neighborhood.Corners), 2, Prior.Potts(Beta / 4)), Blobs(Brain(), 6)];
        foreach (ISolver solver in solvers)
        {
            session.Print(
                ["Solver", "2 states, 6 neighbours", "2 states, 26 neighbours", "6 states, 6 neighbours"],
                [$"`{solver.Name}`", .. models.Select(model => Call(solver, model))]);
        }

        static string Call(ISolver solver, Model model)
        {
            Convergence ending = null!;
            double seconds = Clock.Best(runs: 5, work: () =>
            {
                FactorGraph graph = Unbuilt(model);
                Posterior? posterior = (solver as IMarginalSolver)?.Solve(graph, OneThread);
                posterior?.LogOdds(1);
                ending = posterior?.Convergence ?? ((IMapSolver)solver).FindMap(graph, OneThread).Convergence;
            });
            return $"{Session.Time(seconds)}, {ending.Sweeps} sweeps";
        }
    }

    private static double Sweep(IMarginalSolver solver, FactorGraph graph, int threads = 1) =>
        Clock.Sweep(options => solver.Solve(graph, options), threads) / graph.VariableCount;

    private static double[] Unary(FactorGraph graph) =>
        [.. Enumerable.Range(0, graph.States!.Count).SelectMany(state => graph.Compact!.Unary(state).ToArray())];

    private static double[] Marginals(Posterior posterior) =>
        [.. Enumerable.Range(0, posterior.Graph.States!.Count).SelectMany(state => posterior.Probabilities(state))];
}
