namespace FmriBayes.Models.Tests;

public class ModelTests
{
    public static TheoryData<Neighborhood> Neighborhoods => [.. Enum.GetValues<Neighborhood>()];

    [Theory]
    [MemberData(nameof(Neighborhoods))]
    public void An_inner_site_has_as_many_edges_as_its_neighborhood_says(Neighborhood neighborhood)
    {
        var lattice = new Lattice(3, 3, 3, neighborhood);
        Assert.Equal((int)neighborhood, lattice.Edges().Count(edge => edge.From == 13 || edge.To == 13));
        Assert.All(lattice.Edges(), edge => Assert.True(edge.From < edge.To));
    }

    [Theory]
    [MemberData(nameof(Neighborhoods))]
    public void The_log_potential_counts_each_unary_and_each_pair_once(Neighborhood neighborhood)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            Lattice lattice = Ragged(random, neighborhood);
            int[] labels = Labels(random, lattice.SiteCount, 3);
            double expected = labels.Select((state, site) => Unary(site, state)).Sum();
            for (int i = 0; i < labels.Length; i++)
            {
                for (int j = i + 1; j < labels.Length; j++)
                {
                    expected += AreNeighbors(lattice, i, j) ? Pair(i, j, labels[i], labels[j]) : 0;
                }
            }

            FactorGraph graph = Uneven(lattice);
            Assert.Equal(expected, graph.LogPotential(labels), 9);
            Assert.Equal(expected, graph.ToGeneral().LogPotential(labels), 9);
            Assert.Equal(expected / 4, graph.AtTemperature(4).LogPotential(labels), 9);
        }
    }

    [Fact]
    public void A_crop_held_to_outside_labels_keeps_the_whole_graphs_energy_differences()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            Lattice lattice = Ragged(random, Neighborhood.Corners);
            FactorGraph graph = Uneven(lattice);
            var box = new Box(-1, 0, 0, 3, 3, 2);
            int[] sites = lattice.SitesIn(box), before = Labels(random, lattice.SiteCount, 3), after = [.. before];
            foreach (int site in sites)
            {
                after[site] = random.Next(3);
            }

            FactorGraph crop = graph.Crop(box, before);
            Assert.Equal(
                graph.LogPotential(after) - graph.LogPotential(before),
                crop.LogPotential([.. sites.Select(s => after[s])])
                    - crop.LogPotential([.. sites.Select(s => before[s])]),
                1e-9);
        }
    }

    [Fact]
    public void A_fixed_border_acts_as_neighbors_in_that_state()
    {
        double[,] table = { { 1, 20 }, { 300, 4000 } };
        FactorGraph graph = Model.Over(new Lattice(1, 1, 1)).Prior(Prior.Table(table)).Border("rest");

        // Three edges leave the site and three arrive.
        Assert.Equal(6 * 1, graph.LogPotential([0]));
        Assert.Equal(3 * 300 + 3 * 20, graph.LogPotential([1]));
    }

    [Fact]
    public void A_lambda_that_depends_on_length_alone_keeps_shared_tables()
    {
        var lattice = new Lattice(4, 4, 4, Neighborhood.Edges) { Spacing = (3, 4, 5) };
        LatticeFactors compact = Model.Over(lattice)
            .Prior(Prior.Pairwise((edge, a, b) => a == b ? 1 / edge.Length : 0)).Graph.Compact!;
        Assert.All(Enumerable.Range(0, 9), direction => Assert.True(compact.IsShared(direction)));
        Assert.Equal(1 / 5.0, compact.Table(lattice.Directions.ToList().IndexOf(new Offset(1, 1, 0))).Span[0], 12);
    }

    [Fact]
    public void A_prior_is_tabulated_once_for_all_data()
    {
        int calls = 0;
        Model prior = Model.Over(new Lattice(2, 1, 1)).Prior(Prior.Pairwise((_, _, _) => calls++));
        FactorGraph first = prior.Observe(Likelihood.Ratio([1, 2])), second = prior.Observe(Likelihood.Ratio([10, 20]));
        Assert.Equal(4, calls);
        Assert.Equal(27, second.LogPotential([1, 1]) - first.LogPotential([1, 1]));
    }

    [Fact]
    public void Terms_on_one_attribute_ignore_the_other()
    {
        StateSpace activation = new("rest", "active"), tissue = new("gray", "white", "other");
        StateSpace joint = activation * tissue;
        FactorGraph graph = Model.Over(new Lattice(2, 1, 1)).States(joint)
            .Observe(Likelihood.Ratio([1, 10]), on: activation)
            .Prior(Prior.Potts(100), on: tissue);
        int State(string name) => joint.Matching(name).Single();

        Assert.Equal([3, 4, 5], joint.Matching("active"));
        Assert.Equal(101, graph.LogPotential([State("active/white"), State("rest/white")]));
        Assert.Equal(11, graph.LogPotential([State("active/gray"), State("active/other")]));
    }

    [Fact]
    public void The_gaussian_likelihood_is_the_normal_log_density()
    {
        float[] values = [.. Enumerable.Repeat(3f, 37)];
        LatticeFactors compact = Model.Over(new Lattice(37, 1, 1))
            .Observe(Likelihood.Gaussian(values, means: [3, 1], deviations: [1, 2])).Graph.Compact!;
        Assert.All(compact.Unary(0).ToArray(), value => Assert.Equal(Math.Log(0.3989422804), value, 9));
        Assert.All(compact.Unary(1).ToArray(), value => Assert.Equal(Math.Log(0.2419707245 / 2), value, 9));
    }

    [Fact]
    public void Clamping_forbids_other_states_and_leaves_the_original_alone()
    {
        FactorGraph lattice = Model.Over(new Lattice(2, 1, 1)).Prior(Prior.Ising(1, field: 0.25));
        foreach (FactorGraph graph in new[] { lattice, lattice.ToGeneral() })
        {
            Assert.Equal(double.NegativeInfinity, graph.Clamp(0, 1).LogPotential([0, 0]));
            Assert.Equal(1.5, graph.Clamp(0, 1).LogPotential([1, 1]));
            Assert.Equal(1, graph.LogPotential([0, 0]));
        }
    }

    [Fact]
    public void The_last_variable_of_an_unsorted_scope_changes_fastest()
    {
        var graph = new FactorGraph([2, 3], [new Factor([1, 0], [0, 1, 2, 3, 4, 5])]);
        Assert.Equal(2 * 2 + 1, graph.LogPotential([1, 2]));
    }

    [Fact]
    public void A_bad_declaration_names_its_cause()
    {
        Model model = Model.Over(new Lattice(2, 2, 1));
        Assert.Contains("4 sites", Message(() => model.Observe(Likelihood.Ratio([1])).Graph));
        Assert.Contains("2 states", Message(() => model.States(3).Prior(Prior.Ising(1)).Graph));
        Assert.Contains("(1, 0, 0)", Message(() => model.Observe(Likelihood.Ratio([0, float.NaN, 0, 0])).Graph));
        Assert.Contains("NaN", Message(() => model.Prior(Prior.Potts(double.NaN)).Graph));
        Assert.Contains("'sleep'", Message(() => model.Border("sleep").Graph));
        Assert.Contains("need 6", Message(() => new FactorGraph([2, 3], [new Factor([0, 1], [0, 0])])));
        Assert.Contains("empty", Message(() => new Lattice(1, 1, 1, inside: [false])));

        static string Message(Func<object> build) => Assert.Throws<ModelException>(build).Message;
    }

    private static double Unary(int site, int state) => Math.Sin(site + 7 * state);

    private static double Pair(int from, int to, int a, int b) => Math.Cos(from + 2 * to + 3 * a + 5 * b);

    private static Model Uneven(Lattice lattice) => Model.Over(lattice).States(3)
        .Observe(Likelihood.From(Unary))
        .Prior(Prior.Pairwise((edge, a, b) => Pair(edge.From, edge.To, a, b)));

    private static Lattice Ragged(Random random, Neighborhood neighborhood) =>
        new(4, 3, 3, neighborhood, [.. Enumerable.Range(0, 36).Select(i => i == 0 || random.NextDouble() < 0.7)]);

    private static int[] Labels(Random random, int count, int states) =>
        [.. Enumerable.Range(0, count).Select(_ => random.Next(states))];

    private static bool AreNeighbors(Lattice lattice, int i, int j)
    {
        var (a, b) = (lattice.PositionOf(i), lattice.PositionOf(j));
        int[] gaps = [Math.Abs(a.X - b.X), Math.Abs(a.Y - b.Y), Math.Abs(a.Z - b.Z)];
        return gaps.Max() == 1 && lattice.Neighborhood switch
        {
            Neighborhood.Plane4 => gaps[2] == 0 && gaps.Sum() == 1,
            Neighborhood.Plane8 => gaps[2] == 0,
            Neighborhood.Faces => gaps.Sum() == 1,
            Neighborhood.Edges => gaps.Sum() <= 2,
            _ => true,
        };
    }
}
