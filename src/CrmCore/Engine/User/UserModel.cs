using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>A user's <see cref="ILikelihood"/>, with its callbacks checked and a trait update if it has none.</summary>
internal sealed class UserModel<TLikelihood> : TraitModel<UserRow<TLikelihood>>
    where TLikelihood : ILikelihood
{
    private const int EllipsesInASweep = 2;
    private const int PriorProposalsInASweep = 4;

    /// <summary>
    /// An arc is this many typical turns long. One in eight is the whole ellipse, in case the data change.
    /// </summary>
    private const double TurnsInAnArc = 10, WholeEllipses = 0.125;

    private readonly TLikelihood likelihood;
    private readonly bool gaussian;
    private readonly UsersOfAtom users;
    private readonly double[] start;
    private readonly double[] direction;
    private bool hasOwnUpdate = true;
    private int[] active = [];
    private int[] gatheredCounts = [];
    private double[] gatheredTraits = [];
    private (TraitState State, int Slot) focus;
    private (double LogSum, double Weight) turns;

    public UserModel(TLikelihood likelihood, Workers workers)
    {
        Require.AtLeast(likelihood.Rows, 1, "likelihood's number of rows");
        Require.Between(likelihood.TraitSize, 1, 1 << 24, "likelihood's trait size");
        (this.likelihood, gaussian) = (likelihood, likelihood.HasGaussianPrior);
        (start, direction) = (new double[likelihood.TraitSize], new double[likelihood.TraitSize]);
        users = new UsersOfAtom(workers, NewBlock);
    }

    public override TraitState NewState() => new(likelihood.Rows, start.Length, []);

    public override UserRow<TLikelihood> NewRow() => new(likelihood);

    public override UserBlock NewBlock() =>
        likelihood is IAdditiveLikelihood additive
            ? new AdditiveBlock(additive)
            : new PlainBlock<TLikelihood>(likelihood);

    public override void DrawTrait(TraitState state, int slot, ref RandomSource random) =>
        Draw(state.Trait(slot), slot, ref random);

    public override void UpdateTraits(TraitState state, StreamKey key) => Update(state, null, 1, key, isFit: false);

    /// <summary>With no gradient on offer, a longer run of the exact update stands in for a fit.</summary>
    public override void Fit(TraitState state, int? slot, StreamKey key) =>
        Update(state, slot, slot is null ? 2 : Math.Clamp(start.Length / 2, 2, 10), key, isFit: true);

    /// <summary>Schwarz's approximation.</summary>
    public override double TraitCost(TraitState state, int slot) =>
        start.Length / 2.0 * Math.Log(1 + state[slot].UserCount);

    private static void CheckTrait(ReadOnlySpan<double> trait, string callback, int slot)
    {
        foreach (double value in trait)
        {
            if (double.IsNaN(value))
                throw Callbacks.Returned(callback, $"in the trait of atom {slot}", value);
        }
    }

    private void Update(TraitState state, int? only, int repeats, StreamKey key, bool isFit)
    {
        RandomSource random = key.Stream();
        Span<int> slots = state.ShuffledSlots(ref active, ref random);
        if (slots.IsEmpty || (hasOwnUpdate && (hasOwnUpdate = TryOwnUpdate(state, slots, repeats, ref random))))
            return;

        users.Index(state, slots);
        foreach (int slot in slots)
        {
            if (slot != (only ?? slot))
                continue;
            focus = (state, slot);
            users.Focus(slot);
            double current = users.LogLikelihood();
            for (int left = repeats * (gaussian ? EllipsesInASweep : PriorProposalsInASweep); left > 0; left--)
            {
                current =
                    gaussian ? EllipticalSlice(current, isFit, ref random) : ProposeFromPrior(current, ref random);
            }
        }
    }

    private bool TryOwnUpdate(TraitState state, ReadOnlySpan<int> slots, int repeats, ref RandomSource random)
    {
        const string Callback = "The likelihood's UpdateTraits";
        Span<int> counts = state.GatherCounts(slots, ref gatheredCounts);
        Span<double> traits = state.GatherTraits(slots, start.Length, ref gatheredTraits);
        try
        {
            for (int left = repeats; left > 0; left--)
            {
                if (!likelihood.UpdateTraits(counts, traits, ref random))
                    return false;
            }
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, $"for all rows and {slots.Length} atoms", error);
        }
        for (int atom = 0; atom < slots.Length; atom++)
        {
            traits.Slice(atom * start.Length, start.Length).CopyTo(state.Trait(slots[atom]));
            CheckTrait(state.Trait(slots[atom]), Callback, slots[atom]);
        }
        return true;
    }

    /// <summary>
    /// Murray, Adams and MacKay's (2010) step, on the ellipse through the trait and a draw from its prior.
    /// Many rows allow only a small turn, which takes many tries to find. So the search mostly starts from an arc, laid
    /// at random around the trait, whose length warm-up learns and which depends on nothing but the counts.
    /// </summary>
    private double EllipticalSlice(double current, bool isFit, ref RandomSource random)
    {
        Span<double> trait = focus.State.Trait(focus.Slot);
        trait.CopyTo(start);
        Draw(direction, focus.Slot, ref random);
        double sharpness = Math.Sqrt(focus.State[focus.Slot].Total), level = current - random.NextExponential();
        bool isWhole = isFit || IsTuning || turns.Weight == 0 || random.NextBernoulli(WholeEllipses);
        double arc =
            isWhole ? Math.Tau : Math.Min(Math.Tau, TurnsInAnArc * Math.Exp(turns.LogSum / turns.Weight) / sharpness);
        for (double high = arc * random.NextUniform(), low = high - arc; high - low > 1e-12;)
        {
            double angle = low + (high - low) * random.NextUniform();
            (double sine, double cosine) = Math.SinCos(angle);
            for (int index = 0; index < trait.Length; index++)
                trait[index] = start[index] * cosine + direction[index] * sine;
            double proposed = users.LogLikelihood();
            if (proposed >= level)
            {
                if (IsTuning && !isFit)
                {
                    turns =
                        (0.99 * turns.LogSum + Math.Log(Math.Abs(angle) * sharpness + 1e-12), 0.99 * turns.Weight + 1);
                }
                return proposed;
            }
            (low, high) = angle < 0 ? (angle, high) : (low, angle);
        }
        start.CopyTo(trait);
        return current;
    }

    private double ProposeFromPrior(double current, ref RandomSource random)
    {
        Span<double> trait = focus.State.Trait(focus.Slot);
        trait.CopyTo(start);
        Draw(trait, focus.Slot, ref random);
        double proposed = users.LogLikelihood();
        if (proposed >= current - random.NextExponential())
            return proposed;
        start.CopyTo(trait);
        return current;
    }

    private void Draw(Span<double> trait, int slot, ref RandomSource random)
    {
        const string Callback = "The likelihood's DrawTrait";
        try
        {
            likelihood.DrawTrait(trait, ref random);
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, $"for atom {slot}", error);
        }
        CheckTrait(trait, Callback, slot);
    }
}
