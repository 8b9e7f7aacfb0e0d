using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// Says whether a picture may differ at all from a decode without loss. A <see cref="TaintMap"/> cannot: it lets small
/// errors fade that filters and intra prediction keep alive. So here a picture inherits from every reference that it uses.
/// </summary>
internal sealed class ExactnessTracker(ReferenceList known)
{
    /// <summary>
    /// Intra refresh is exact after a whole cycle, and two rounds over all blocks hold one wherever they begin.
    /// </summary>
    private const int RoundsToRefresh = 2;

    private bool[] refreshed = [];
    private State state;

    /// <summary>Call this for each frame and field, once its <paramref name="taint"/> is traced.</summary>
    public void Judge(DecodedPicture picture, TaintMap taint, bool isStandIn, bool isGuessed)
    {
        // The commands of a lost picture are lost too, so the decoder's lists may now name the wrong older pictures.
        state.DoubtedUpTo = isStandIn ? picture.Id : state.DoubtedUpTo;
        bool isDamaged = picture.LostCount > 0 || isGuessed;
        state.HasLost |= isDamaged;
        if (picture.Is(PictureTraits.H265))
        {
            // Temporal motion prediction and SAO carry errors through intra refresh, so only a keyframe ends them.
            taint.MayDiffer = isDamaged || picture.Is(PictureTraits.UnsureMotion) || Inherits(picture);
            return;
        }

        if (!state.HasLost && !state.HasJoined && picture.Is(PictureTraits.Recovered))
        {
            (state.HasJoined, state.RefreshedUpTo) = (true, picture.Id);
        }

        taint.MayDiffer = isDamaged || (picture.Is(PictureTraits.SecondField) && taint.MayDiffer) || Inherits(picture);
        if (isDamaged || (picture.Is(PictureTraits.Reference) && !taint.MayDiffer))
        {
            (state.Rounds, state.BlocksRefreshed) = (0, 0);
        }
        else if (picture.Is(PictureTraits.Reference) && !picture.Is(PictureTraits.Field) && CountRefresh(picture)
            && taint.Share == 0)
        {
            (state.RefreshedUpTo, state.Rounds, taint.MayDiffer) = (picture.Id, 0, false);
        }
    }

    public void CopyFrom(ExactnessTracker other)
    {
        state = other.state;
        refreshed = refreshed.Length == other.refreshed.Length ? refreshed : new bool[other.refreshed.Length];
        other.refreshed.CopyTo(refreshed, 0);
    }

    private bool Inherits(DecodedPicture picture)
    {
        foreach (long id in picture.OtherReferences)
        {
            if (id != picture.Id && IsSuspect(id))
            {
                return true;
            }
        }

        for (int list = 0; list < 2; list++)
        {
            ReadOnlySpan<long> references = picture.References(list);
            uint suspects = picture.MissingReferences(list);
            for (int index = 0; index < references.Length; index++)
            {
                suspects |= references[index] != picture.Id && IsSuspect(references[index]) ? 1u << index : 0;
            }

            // Direct prediction reads the motion of the first picture of list 1, whatever samples it then uses.
            if (suspects != 0 && ((suspects & (uint)list) != 0 || picture.UsesAny(list, suspects)))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsSuspect(long id) => known.Find(id)?.Taint is not { Share: 0 } taint
        || (id > state.RefreshedUpTo && (taint.MayDiffer || id <= state.DoubtedUpTo));

    /// <summary>Returns whether enough rounds are complete.</summary>
    private bool CountRefresh(DecodedPicture picture)
    {
        if (state.BlocksRefreshed == 0 || refreshed.Length != picture.Lost.Length)
        {
            refreshed = refreshed.Length == picture.Lost.Length ? refreshed : new bool[picture.Lost.Length];
            Array.Clear(refreshed);
            state.BlocksRefreshed = 0;
        }

        MotionTables tables = picture.Motion(0);
        for (int y = 0, block = 0; y < picture.Rows && picture.References(1).IsEmpty; y++)
        {
            for (int x = 0; x < picture.Columns; x++, block++)
            {
                if (!refreshed[block] && tables.Read(2 * x, 2 * y, out _) < 0)
                {
                    refreshed[block] = true;
                    state.BlocksRefreshed++;
                }
            }
        }

        if (state.BlocksRefreshed == refreshed.Length)
        {
            (state.Rounds, state.BlocksRefreshed) = (state.Rounds + 1, 0);
        }

        return state.Rounds >= RoundsToRefresh;
    }

    private struct State
    {
        public long DoubtedUpTo;
        public long RefreshedUpTo;
        public bool HasLost;
        public bool HasJoined;
        public int Rounds;
        public int BlocksRefreshed;
    }
}
