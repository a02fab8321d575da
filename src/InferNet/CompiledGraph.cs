using Microsoft.ML.Probabilistic;
using Microsoft.ML.Probabilistic.Algorithms;
using Microsoft.ML.Probabilistic.Compiler;
using Microsoft.ML.Probabilistic.Distributions;
using Microsoft.ML.Probabilistic.Models;
using Range = Microsoft.ML.Probabilistic.Models.Range;

namespace FmriBayes.InferNet;

/// <summary>A graph as a compiled Infer.NET program.</summary>
internal sealed class CompiledGraph
{
    // Infer.NET's modelling API and compiler keep static state.
    private static readonly Lock Gate = new();
    private readonly IGeneratedAlgorithm algorithm;
    private readonly Variable<int>[] variables;
    private readonly Variable<bool> evidence;
    private readonly double logConstant;

    public CompiledGraph(PairwiseTables tables, bool isVariational)
    {
        logConstant = tables.LogConstant;
        lock (Gate)
        {
            // The log odds of a fair coin that switches the whole model on are the model's log evidence.
            evidence = Variable.Bernoulli(0.5);
            using (Variable.If(evidence))
            {
                variables = Array.ConvertAll(tables.Priors, prior => Variable.Discrete(new Range(prior.Length), prior));
                tables.Pairs.ForEach(Constrain);
            }

            var engine = new InferenceEngine
            {
                Algorithm = isVariational ? new VariationalMessagePassing() : new ExpectationPropagation(),
                ShowProgress = false,
                ShowWarnings = false,
            };
            engine.Compiler.CompilerChoice = CompilerChoice.Roslyn;
            engine.Compiler.WriteSourceFiles = false;
            engine.Compiler.GenerateInMemory = true;
            algorithm = engine.GetCompiledInferenceAlgorithm([evidence, .. variables]);
        }
    }

    public double LogZ => logConstant + algorithm.Marginal<Bernoulli>(evidence.NameInGeneratedCode).LogOdds;

    /// <summary>Runs one more iteration, and gives every variable's probabilities in turn.</summary>
    public double[] Sweep()
    {
        algorithm.Update(1);
        return [.. variables.SelectMany(v => algorithm.Marginal<Discrete>(v.NameInGeneratedCode).GetProbs())];
    }

    // Variable.Potts serves max-product only, so a table is a switch on one end that constrains the other to a row.
    private void Constrain(PairwiseTables.Pair pair)
    {
        Variable<int> first = variables[pair.First];
        VariableArray<Discrete> rows = Variable.Observed(
            Array.ConvertAll(pair.Rows, row => new Discrete(row)), first.GetValueRange());
        using (Variable.Switch(first))
        {
            Variable.ConstrainEqualRandom(variables[pair.Second], rows[first]);
        }
    }
}
