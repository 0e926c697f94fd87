//! A [`TypeId`] for any type, since a probe cannot require the user's values to be `'static`.
#![allow(unsafe_code)]

use core::any::TypeId;
use core::marker::PhantomData;

/// The id of `T` with `'static` in the place of each of its lifetimes.
pub(super) fn erased_type_id<T: ?Sized>() -> TypeId {
    trait HasTypeId {
        fn id(&self) -> TypeId
        where
            Self: 'static;
    }

    impl<T: ?Sized> HasTypeId for PhantomData<T> {
        fn id(&self) -> TypeId
        where
            Self: 'static,
        {
            TypeId::of::<T>()
        }
    }

    let marker: &dyn HasTypeId = &PhantomData::<T>;
    // SAFETY: only a lifetime changes. The marker holds no value, and `id` reads none.
    unsafe { core::mem::transmute::<&dyn HasTypeId, &(dyn HasTypeId + 'static)>(marker) }.id()
}
