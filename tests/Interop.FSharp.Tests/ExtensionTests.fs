/// What a user adds from outside. This assembly sees only the public API.
module ExtensionTests

open System
open MathNet.Numerics.Distributions
open Xunit
open FmriBayes.Imaging
open FmriBayes.Inference
open FmriBayes.Models
open FmriBayes.Interop.FSharp
open Fixtures

/// Neighbours agree, unless a guide image steps between them.
let private edgePreserving (beta: float) (guide: VoxelMap) =
    Prior.pairwise (fun edge a b ->
        let step = float (guide[edge.From] - guide[edge.To])
        if a = b then beta * exp (-step * step) else 0.0)

[<Fact>]
let ``A new prior stays compact, and its kernel agrees with the general path`` () =
    let declared =
        model {
            over (truth.Mask |> Mask.lattice Faces)
            observe (Likelihood.gaussian [ 0.0; 2.0 ] (noisy 2.0 (Random 0)))
            prior (edgePreserving 0.3 (noisy 3.0 (Random 1)))
        }

    Assert.NotNull declared.Graph.Compact
    let general = declared.Graph.ToGeneral() |> Solve.meanField

    declared
    |> Solve.meanField
    |> Posterior.probabilities "active"
    |> near 1e-3 (general.Probabilities 1)

[<Fact>]
let ``A new learnable likelihood recovers its rates`` () =
    let random = Random 0

    let counts =
        truth
        |> VoxelMap.toArray
        |> Array.map (fun active -> float (Poisson.Sample(random, 2.0 + 7.0 * active)))

    let poisson =
        [| 1.0; 4.0 |]
        |> Learn.likelihood
            (fun rates -> [ "low", rates[0]; "high", rates[1] ])
            (fun rates site state -> counts[site] * log rates[state] - rates[state])
            (fun weights _ -> [| for w in weights -> Array.sum (Array.map2 (*) w counts) / Array.sum w |])

    let learned =
        model {
            over (truth.Mask |> Mask.lattice Faces)
            observe poisson
            prior (Learn.potts 0.5)
        }
        |> Learn.fit (MeanField())
        |> Learn.parameters

    // Three standard errors, at 1392 and 144 sites.
    Assert.Equal(2.0, learned["low"], 0.12)
    Assert.Equal(9.0, learned["high"], 0.75)

[<Fact>]
let ``New solvers stand in a comparison`` () =
    let unary (graph: FactorGraph) =
        let rest = Array.zeroCreate graph.VariableCount

        Array.init graph.VariableCount (fun site ->
            Array.init (graph.StateCount site) (fun state -> graph.LogPotential(Array.updateAt site state rest)))

    let best (values: float array) = Array.IndexOf(values, Array.max values)

    let marginal =
        Solver.ofLogMarginals "alone" (fun graph -> unary graph, Convergence.Direct)

    let greedy =
        Solver.ofLabels "greedy" (fun graph -> Array.map best (unary graph), Convergence.Direct)

    let table beta =
        model {
            over (Lattice.full Plane4 (3, 1, 1))
            observe (Likelihood.ratio [| 1.0f; -0.5f; 1.5f |])
            prior (Prior.ising beta)
        }
        |> Solve.compare (Enumeration()) [ marginal; greedy ]

    // Each site alone is exact without coupling, and only then.
    Assert.Equal(0.0, (table 0.0 |> Comparison.maxError "alone").Value, 1e-12)
    Assert.Equal(0.0, (table 0.0 |> Comparison.energyGap "greedy").Value, 1e-12)
    Assert.True((table 1.0 |> Comparison.maxError "alone").Value > 0.1)
    Assert.True((table 1.0 |> Comparison.energyGap "greedy").Value > 0.1)
