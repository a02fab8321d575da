using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>The lattice kernel of the local solvers: its arrays, and the way into and out of them.</summary>
internal sealed partial class LatticeSweeper : Sweeper
{
    private readonly Scratch scratch = new();
    private readonly PackedFactors packed;
    private readonly CellLayout layout;
    private readonly int planes, cellCount;
    private readonly Vector<float>[] unary, restingOdds, fields;
    private readonly Coupling[] couplings;
    private readonly (float Change, float Return)[] moves;
    private readonly Crew crew;
    private float[] current, target;
    private Vector<uint>[] variables = [];
    private Vector<float>[] sums = [];
    private Pass pass;

    public LatticeSweeper(LatticeFactors factors, Schedule schedule, int threads)
    {
        EdgeTables[] edges = [.. factors.Lattice.Directions.Select((_, index) => EdgeTables.Of(factors, index))];
        HasForbiddenEntries = edges.Any(tables => tables.HasForbiddenEntries);
        packed = new PackedFactors(factors, scratch, keepStatesApart: edges.Any(tables => tables.IsSteep));
        (layout, planes, cellCount) = (packed.Layout, packed.Planes, packed.Layout.Present.Length);
        unary = packed.Unary();
        fields = scratch.Dirty<Vector<float>>(packed.Length);
        current = scratch.Zeros<float>(checked(cellCount * planes));
        target = schedule == Schedule.Synchronous ? scratch.Zeros<float>(cellCount * planes) : current;
        couplings = Couplings(edges);
        restingOdds = planes == 1 ? RestingOdds() : [];
        moves = new (float, float)[layout.Blocks.Length];
        crew = new Crew(threads, layout.Blocks.Length, planes == 1 ? UpdateTwoStates : UpdateManyStates);
    }

    public override bool HasForbiddenEntries { get; }

    public override void StartAlone(Rule rule)
    {
        Array.Clear(current, 0, cellCount * planes);
        Run(new Pass(rule) { IsAlone = true });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Start(Posterior beliefs)
    {
        int[] cells = layout.Cells;
        for (int plane = 0; plane < planes; plane++)
        {
            double[] probabilities = beliefs.Probabilities(planes == 1 ? 1 : plane);
            for (int site = 0; site < cells.Length; site++)
            {
                current[plane * cellCount + cells[site]] = (float)double.MaxNative(probabilities[site], 1e-25);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Start(int[] labels)
    {
        int[] cells = layout.Cells;
        for (int plane = 0; plane < planes; plane++)
        {
            for (int site = 0, state = planes == 1 ? 1 : plane; site < cells.Length; site++)
            {
                // Whole numbers spare a branch that noisy labels would make unpredictable.
                int isIn = labels[site] == state ? 1 : 0;
                current[plane * cellCount + cells[site]] = isIn;
            }
        }
    }

    public override (double Change, double Return) Sweep(Pass pass)
    {
        Run(pass);
        double change = 0, back = 0;
        foreach (var move in moves)
        {
            change = pass.Rule == Rule.Mean ? Math.Max(change, move.Change) : change + move.Change;
            back = Math.Max(back, move.Return);
        }

        return (change, back);
    }

    public override IBeliefs Beliefs(FactorGraph graph) => packed.Beliefs(graph, fields);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int[] Labels()
    {
        int[] cells = layout.Cells, labels = new int[cells.Length];
        for (int plane = 0; plane < planes; plane++)
        {
            for (int site = 0, state = planes == 1 ? 1 : plane; site < cells.Length; site++)
            {
                labels[site] += state * float.ConvertToIntegerNative<int>(current[plane * cellCount + cells[site]]);
            }
        }

        return labels;
    }

    public override double[] TakeSums()
    {
        double[] taken = packed.Unpack(sums);
        Array.Clear(sums, 0, layout.Chunks.Length * packed.States);
        return taken;
    }

    public override void Dispose()
    {
        crew.Dispose();
        scratch.Dispose();
    }

    private void Run(Pass next)
    {
        pass = next;
        if (pass.Rule == Rule.Draw && sums.Length == 0)
        {
            PrepareDraws();
        }

        for (int phase = 1; phase < layout.Phases.Length; phase++)
        {
            crew.Run(layout.Phases[phase - 1], layout.Phases[phase]);
        }

        (current, target) = (target, current);
    }

    private void PrepareDraws()
    {
        sums = scratch.Zeros<Vector<float>>(checked(layout.Chunks.Length * packed.States));
        variables = scratch.Zeros<Vector<uint>>(layout.Chunks.Length);
        Span<uint> lanes = MemoryMarshal.Cast<Vector<uint>, uint>(variables.AsSpan());
        for (int site = 0; site < layout.Slots.Length; site++)
        {
            lanes[layout.Slots[site]] = (uint)site;
        }
    }
}
