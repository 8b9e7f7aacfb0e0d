namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>
/// Works out which pictures were lost before a picture. Its reference picture set names those that it needs, by order
/// count. Only a lost IDR and a long outage break the count, and timestamps show both.
/// </summary>
internal sealed class GapPlanner(PictureBuffer buffer)
{
    private State state = new() { Step = 1 };

    /// <summary>Null where the order count has started again without an IDR.</summary>
    public double? FramesAfterPrevious(in SliceHeader header) =>
        buffer.Serves(header) && buffer.OrderOf(header) is var order && !IsBehind(header, order)
            ? (double)((long)order - state.Order) / state.Step
            : null;

    /// <summary>Takes note of a picture of which something came, but too little to decode.</summary>
    public void NoteUndecodable(long timestamp, NalHeader slice)
    {
        state.Undecodable++;
        if (slice.IsRandomAccess || !state.Seen.Slice.IsRandomAccess)
        {
            state.Seen = (timestamp, slice);
        }
    }

    /// <summary>Takes note of a received picture.</summary>
    public void NoteDecoded(in SliceHeader header, long timestamp, in FrameTiming timing)
    {
        bool continues = buffer.Serves(header) && state.WasReceived;
        int order = buffer.Add(header);
        int frames = !timing.Reorders ? 1 : timing.IsGiven ? timing.Frames(timestamp - state.Timestamp) : 0;
        long advance = (long)order - state.Order;

        // Most encoders count in ones, some in twos. A lost picture must not pass for a larger step.
        int step = continues && frames != 0 && advance % frames == 0 ? (int)Math.Clamp(advance / frames, 0, byte.MaxValue) : 0;
        state.Step = step > 0 && (step == state.LastStep || step < state.Step) ? step : state.Step;
        (state.LastStep, state.Order, state.Timestamp, state.WasReceived) = (step, order, timestamp, true);
        (state.Undecodable, state.Seen) = (0, default);
    }

    /// <summary>Adds the stand-ins to decode before the picture with <paramref name="header"/>.</summary>
    public void Plan(in SliceHeader header, long timestamp, int mayBeLost, in FrameTiming timing, StandIns plan)
    {
        if (!buffer.Serves(header))
        {
            return;
        }

        Gap gap = new(header, timestamp, timing, plan) { Order = buffer.OrderOf(header), MayBeLost = mayBeLost };
        if (mayBeLost == 0 && !LacksUsedPicture(gap) && !buffer.Holds(gap.Order))
        {
            return;
        }

        if (timing.IsGiven && timing.Frames(timestamp - timing.Newest) > StandIns.Most + 1 && mayBeLost > StandIns.Most)
        {
            FillOutage(ref gap);
            return;
        }

        if (TryFindLostIdr(ref gap, out long idr))
        {
            AddStandIn(gap, 0, idr, NalUnitType.Idr);
            gap.Order = buffer.OrderOf(header);
            gap.Floor = timing.IsGiven ? gap.Floor : idr;
        }

        Fill(ref gap);
    }

    /// <summary>
    /// Adds the stand-in for a picture that came without its head, if it is the next in a stream that does not reorder.
    /// A keyframe is left to <see cref="Plan"/>, since it may change the format.
    /// </summary>
    public void PlanAhead(in SliceHeader latest, in FrameTiming timing, StandIns plan)
    {
        if (state is { Undecodable: 1, WasReceived: true, Seen.Slice.IsRandomAccess: false } && buffer.Serves(latest)
            && !timing.Reorders && timing.Frames(state.Seen.Timestamp - timing.Newest) == 1)
        {
            Gap gap = new(latest, state.Seen.Timestamp, timing, plan) { KeepsAll = true };
            AddStandIn(gap, state.Order + state.Step, state.Seen.Timestamp);
            (state.Undecodable, state.Seen) = (0, default);
        }
    }

    public void CopyFrom(GapPlanner other) => state = other.state;

    /// <summary>Only a leading picture is shown before all that the decoder holds.</summary>
    private bool IsBehind(in SliceHeader header, int order)
    {
        bool isLowest = true;
        for (int i = 0; i < buffer.Held.Count; i++)
        {
            isLowest &= order < buffer.Held[i];
        }

        return !header.Nal.IsLeading
            && (isLowest || buffer.Holds(order) || (header.Sequence.ReorderDepth == 0 && order < state.Order));
    }

    private bool LacksUsedPicture(in Gap gap)
    {
        foreach (KeptPicture named in buffer.Resolve(gap.Header, gap.Order, stackalloc KeptPicture[PictureBuffer.Capacity]))
        {
            if (named.IsUsed && buffer.Lacks(named.Order))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// After an IDR the order count no longer fits the time that has passed. Where it does fit but for whole wraps of its
    /// low bits, this corrects the gap's order count instead.
    /// </summary>
    private bool TryFindLostIdr(ref Gap gap, out long timestamp)
    {
        FrameTiming timing = gap.Timing;
        int range = 1 << gap.Header.Sequence.OrderBits;
        int sinceIdr = gap.Header.OrderLsb - (gap.Header.Nal.IsLeading ? range : 0);
        bool wasSeen = state.Seen.Slice.IsIdr && state.Seen.Timestamp > timing.Newest;
        timestamp = wasSeen ? state.Seen.Timestamp
            : timing.IsGiven ? gap.Timestamp - (sinceIdr * timing.Interval / state.Step)
            : timing.Newest + timing.Interval;
        if (wasSeen || !timing.IsGiven)
        {
            return wasSeen || IsBehind(gap.Header, gap.Order);
        }

        long elapsed = (long)timing.Frames(gap.Timestamp - state.Timestamp) * state.Step;
        long error = state.Order + elapsed - gap.Order;
        if (error > 0 && error % range == 0 && error <= (long)gap.MayBeLost * range)
        {
            gap.Order += (int)error;
            return false;
        }

        // Frame times may be uneven, so a count that has risen by about the right amount is believed.
        bool fits = !IsBehind(gap.Header, gap.Order) && Math.Abs(error) <= Math.Max(state.Step, Math.Abs(elapsed) / 2);
        bool hasRoom = timestamp > timing.Newest || (IsBehind(gap.Header, gap.Order) && sinceIdr / state.Step <= gap.MayBeLost);
        timestamp = Math.Max(timestamp, timing.Newest + 1);
        return !fits && sinceIdr != 0 && hasRoom;
    }

    /// <summary>The named pictures, and without reordering also those between, so that motion goes on frame by frame.</summary>
    private void Fill(ref Gap gap)
    {
        Span<int> lost = stackalloc int[PictureBuffer.Capacity + StandIns.Most];
        int count = 0;
        foreach (KeptPicture named in buffer.Resolve(gap.Header, gap.Order, stackalloc KeptPicture[PictureBuffer.Capacity]))
        {
            // A relay may have taken out a temporal layer, whose pictures are then named but never used.
            lost[count] = named.Order;
            count += buffer.Lacks(named.Order) && (named.IsUsed || gap.MayBeLost > 0) ? 1 : 0;
        }

        (int fromOrder, long from) = (state.Order, state.Timestamp);
        long between = (((long)gap.Order - fromOrder) / state.Step) - 1;
        bool isChain = !gap.Timing.Reorders && between >= 0 && between + gap.Plan.Count <= StandIns.Most;
        for (int i = 1; isChain && i <= between && (between <= gap.MayBeLost || gap.MayBeLost == 0); i++)
        {
            lost[count] = fromOrder + (i * state.Step);
            count += lost[..count].Contains(lost[count]) ? 0 : 1;
        }

        lost = lost[..count];
        lost.Sort();
        int shift = 0;
        foreach (int order in lost[Math.Max(0, count + gap.Plan.Count - StandIns.Most)..])
        {
            long distance = (long)order + shift - gap.Order;
            long timestamp = !gap.Timing.IsGiven
                && !gap.Timing.Reorders ? Math.Max(state.Timestamp, gap.Timing.Newest) + gap.Timing.Interval
                : isChain
                    && order > fromOrder ? from + ((gap.Timestamp - from) * (order - fromOrder) / (gap.Order - shift - fromOrder))
                : gap.Timestamp + (distance * gap.Timing.Interval / state.Step);
            bool isCra = state.Seen.Slice.Type == NalUnitType.Cra && gap.Timing.Frames(timestamp - state.Seen.Timestamp) == 0;
            AddStandIn(gap, order + shift, Math.Max(timestamp, gap.Floor + 1), isCra ? NalUnitType.Cra : NalUnitType.TrailR);

            // The decoder may have put it whole wraps away, and will put what follows beside it.
            gap.Order += state.Order - (order + shift);
            shift = state.Order - order;
        }
    }

    /// <summary>
    /// Motion goes on for some frames, and the last of them take the names that the picture needs. Whatever bore those
    /// names before the outage did so by chance.
    /// </summary>
    private void FillOutage(ref Gap gap)
    {
        ShortTermSet near = gap.Header.ShortTerm;
        Span<int> distances = stackalloc int[near.Count];
        for (int i = 0; i < near.Count; i++)
        {
            distances[i] = near[i].Order;
        }

        distances.Sort();
        long timestamp = gap.Timing.Newest;
        for (int i = near.Count; i < StandIns.Most; i++)
        {
            AddStandIn(gap with { KeepsAll = true }, Newest() + state.Step, timestamp += gap.Timing.Interval);
        }

        foreach (int distance in distances)
        {
            long later = gap.Timestamp + (distance * gap.Timing.Interval / state.Step);
            AddStandIn(gap, gap.Order + distance, distance > 0 ? later : timestamp += gap.Timing.Interval);
            gap.Order = state.Order - distance;
        }
    }

    private int Newest()
    {
        int newest = int.MinValue;
        for (int i = 0; i < buffer.Held.Count; i++)
        {
            newest = Math.Max(newest, buffer.Held[i]);
        }

        return newest;
    }

    /// <summary>It refers to the nearest picture before it, and keeps those that the picture after the gap names.</summary>
    private void AddStandIn(in Gap gap, int order, long timestamp, NalUnitType type = NalUnitType.TrailR)
    {
        SliceHeader header = gap.Header with
        {
            Nal = new NalHeader((byte)((int)type << 1), 1),
            OrderLsb = order & ((1 << gap.Header.Sequence.OrderBits) - 1),
            ShortTerm = default,
            LongTerm = default,
        };
        header = header with { ShortTerm = type == NalUnitType.Idr ? default : SetFor(gap, buffer.OrderOf(header)) };
        Span<byte> slice = stackalloc byte[SliceHeader.EmptySliceCapacity];
        gap.Plan.Add(timestamp, slice[..header.WriteEmptySlice(slice)]);
        (state.Order, state.Timestamp, state.WasReceived) = (buffer.Add(header), timestamp, false);
    }

    private ShortTermSet SetFor(in Gap gap, int order)
    {
        Span<KeptPicture> named = buffer.Resolve(gap.Header, gap.Order, stackalloc KeptPicture[PictureBuffer.Capacity]);
        long nearest = long.MinValue;
        for (int i = 0; i < buffer.Held.Count; i++)
        {
            nearest = buffer.Held[i] < order ? Math.Max(nearest, buffer.Held[i]) : nearest;
        }

        // FFmpeg takes a set of 15 pictures at most. The oldest come first, and a long-term reference is among them.
        ShortTermSet set = default;
        for (int i = 0; i < buffer.Held.Count; i++)
        {
            int held = buffer.Held[i];
            bool isWanted = gap.KeepsAll || named.Contains(new(held, true)) || named.Contains(new(held, false));
            bool fits = held != order && Math.Abs((long)held - order) <= ShortTermSet.LongestStep;
            if (fits && (held == nearest || (isWanted && set.Count < ShortTermSet.Capacity - 2)))
            {
                set.TryAdd(new KeptPicture(held - order, IsUsed: held == nearest));
            }
        }

        return set;
    }

    /// <param name="Header">Of the picture after the gap.</param>
    /// <param name="Timestamp">Of that picture.</param>
    /// <param name="Timing">The stream's time before the gap.</param>
    /// <param name="Plan">Takes the stand-ins.</param>
    private record struct Gap(SliceHeader Header, long Timestamp, FrameTiming Timing, StandIns Plan)
    {
        /// <summary>The order count of that picture.</summary>
        public int Order { get; set; }

        public int MayBeLost { get; init; }

        /// <summary>Stand-ins are shown after this time.</summary>
        public long Floor { get; set; } = long.MinValue;

        /// <summary>It is not known yet which pictures will be needed.</summary>
        public bool KeepsAll { get; init; }
    }

    private struct State
    {
        /// <summary>Of the latest picture, received or not.</summary>
        public int Order;
        public long Timestamp;
        public bool WasReceived;

        /// <summary>How much the order count rises from frame to frame.</summary>
        public int Step;
        public int LastStep;

        /// <summary>The pictures since then of which too little came, and the most telling of them.</summary>
        public int Undecodable;
        public (long Timestamp, NalHeader Slice) Seen;
    }
}
