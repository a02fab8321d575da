namespace FmriBayes.Interop.FSharp

open FmriBayes.Detectors
open FmriBayes.Evaluation
open FmriBayes.Imaging

/// Simulated data whose activation is known.
[<RequireQualifiedAccess>]
module Phantom =
    /// A whole-brain block experiment with its anatomy. Its one condition is "task".
    let cortex (seed: int) : Phantom = CortexPhantom().Generate seed

    /// Ou's whole-brain run, with its anatomy.
    let ou (seed: int) : Phantom = OuPhantom().Generate seed

    /// Salli's active sphere in a z map.
    let salli (seed: int) : Phantom = SalliPhantom().Generate seed

    /// Svensén's run, whose truth is the class of each voxel's response.
    let svensen (seed: int) : Phantom = SvensenPhantom().Generate seed

    /// Lu's run, for the methods that read time courses.
    let lu (seed: int) : Phantom = LuPhantom().Generate seed

    /// A z map and its truth, which is 0 where nothing is active.
    let ofZ (truth: VoxelMap) (z: VoxelMap) : Phantom = Phantom(truth, z)

    /// A run and its truth.
    let ofRun (truth: VoxelMap) (run: BoldRun) : Phantom = Phantom(truth, run)

    /// The run, unless there is only a z map.
    let run (phantom: Phantom) : BoldRun option = Option.ofObj phantom.Run

    /// What a detector sees. A run is fitted on each call.
    let input (phantom: Phantom) : DetectorInput = phantom.ToInput()

    /// Writes the data and the truth as files that the command line reads.
    let save (folder: string) (phantom: Phantom) : unit = phantom.Save folder

/// Measures detectors against a truth.
[<RequireQualifiedAccess>]
module Evaluate =
    /// How well a detection's score ranks the voxels, at any threshold.
    let roc (truth: VoxelMap) (detection: Detection) : Roc =
        Roc(detection.Score, truth, detection.Direction)

    /// How well its own decision did: counts, rates and Dice overlap.
    let confusion (truth: VoxelMap) (detection: Detection) : Confusion = Confusion(detection.Active, truth)

    /// Scores detectors on the phantoms of the seeds from 0 to count - 1.
    let scoreboard (count: int) (phantom: int -> Phantom) (detectors: IDetector list) : Scoreboard =
        Scoreboard.Run(detectors, phantom, count)

    /// The mean of independent repeats, with its standard error.
    let estimate (values: float seq) : Estimate = Estimate.Of values

    /// Runs all of an experiment's tasks.
    let experiment (experiment: Experiment) : ExperimentResult = experiment.Run()
